import { project } from '../support/project';
import { serve } from '../support/serve';

export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const json = (schema, more = {}) => ({ description: '', content: { 'application/json': { schema, ...more } } });
export const spec = (paths, schemas = {}, more = {}) => ({
  openapi: '3.0.3',
  info: { title: 't', version: '1' },
  paths,
  components: { schemas },
  ...more,
});

export const object = (properties, required = []) => ({ type: 'object', properties, required });
export const listOf = (items) => ({ type: 'array', items });
export const inQuery = (name, schema = {}) => ({ name, in: 'query', schema });
export const getting = (schema, parameters = []) => ({ get: { parameters, responses: { 200: json(schema) } } });

export function serveSpec(document, options = {}, files = {}) {
  return serve(files, { openapi: project({ 'api.json': document }).path('api.json'), ...options });
}

const PET = {
  type: 'object',
  required: ['id', 'name'],
  properties: {
    id: { type: 'integer', readOnly: true },
    name: { type: 'string', minLength: 2 },
    email: { type: 'string', format: 'email' },
    secret: { type: 'string', writeOnly: true },
    owner: { nullable: true, allOf: [ref('Owner')] },
  },
};

export const SHOP = spec(
  {
    '/pets': {
      get: {
        parameters: [
          { name: 'limit', in: 'query', schema: { type: 'integer', maximum: 50 } },
          { name: 'ids', in: 'query', explode: false, schema: { type: 'array', items: { type: 'integer' } } },
        ],
        responses: {
          200: json(
            { type: 'array', items: ref('Pet') },
            { examples: { one: { value: [{ id: 1, name: 'Rex' }] }, none: { value: [] } } },
          ),
        },
      },
      post: { requestBody: { required: true, ...json(ref('Pet')) }, responses: { 201: json(ref('Pet')) } },
    },
    '/pets/{petId}': {
      parameters: [{ name: 'petId', in: 'path', required: true, schema: { type: 'integer' } }],
      get: {
        responses: {
          200: {
            content: { 'application/xml': { schema: ref('Pet') }, 'application/json': { schema: ref('Pet') } },
            headers: { 'X-Rate': { schema: { type: 'integer' } } },
          },
          404: json({
            type: 'object',
            required: ['error'],
            properties: { error: { type: 'string', example: 'No such pet' } },
          }),
        },
      },
      delete: { responses: { 204: { description: '' } } },
    },
    '/pets/mine': { get: { responses: { 200: json({ type: 'string', enum: ['mine'] }) } } },
    '/pets/{id}/toys/': { get: { responses: { 200: json({ type: 'string', enum: ['toys'] }) } } },
    '/files/{id}.json': { get: { responses: { 200: json({ type: 'string', enum: ['file'] }) } } },
  },
  {
    Pet: PET,
    Owner: {
      type: 'object',
      required: ['name'],
      properties: { name: { type: 'string' }, pets: { type: 'array', items: ref('Pet') } },
    },
  },
  { servers: [{ url: 'https://api.test/{version}', variables: { version: { default: 'v1' } } }] },
);
