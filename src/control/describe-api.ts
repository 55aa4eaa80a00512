import * as z from 'zod/mini';
import type { JsonObject } from '../core/json';
import { readManifest } from '../files/package-root';
import type { Operation } from './operation';
import { operations } from './operations';
import { API_PATH } from './paths';

interface ObjectSchema {
  properties?: Record<string, JsonObject>;
  required?: string[];
}

const asContent = (schema: object) => ({ 'application/json': { schema } });
const FAILURE = {
  description: 'What went wrong',
  content: asContent({ type: 'object', properties: { error: { type: 'string' } }, required: ['error'] }),
};
const SCOPE_HEADER = {
  name: 'x-mihawk-scope',
  in: 'header',
  description: 'The scope to act on',
  schema: { type: 'string' },
};

/** The control API as OpenAPI 3.1, made from the schemas that validate it. */
export function describeApi(): object {
  const events = {
    description: 'Server-sent events: request, open, pause, resume, reload, change',
    content: { 'text/event-stream': {} },
  };
  const paths: Record<string, JsonObject> = {
    '/events': {
      get: {
        operationId: 'events',
        summary: 'What happens in the scope',
        parameters: [SCOPE_HEADER],
        responses: { 200: events },
      },
    },
  };
  for (const [operationId, operation] of Object.entries(operations) as [string, Operation][]) {
    const path = `/${operation.path.replace(':id', '{id}')}`;
    paths[path] = {
      ...paths[path],
      [operation.method.toLowerCase()]: { operationId, ...describeOperation(operation) },
    };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'mihawk control API', version: readManifest().version },
    servers: [{ url: API_PATH.slice(0, -1) }],
    security: [{}, { controlToken: [] }],
    components: { securitySchemes: { controlToken: { type: 'http', scheme: 'bearer' } } },
    paths,
  };
}

function describeOperation({ method, path, summary, input, output, status }: Operation): object {
  const schema: ObjectSchema | undefined = input && jsonSchemaOf(input);
  const parameters: object[] = [SCOPE_HEADER];
  if (schema?.properties && path.includes(':id')) {
    parameters.push({ name: 'id', in: 'path', required: true, schema: { type: 'string' } });
    delete schema.properties.id;
    delete schema.required;
  }
  const hasBody = method === 'POST' || method === 'PUT';
  for (const [name, field] of Object.entries(hasBody ? {} : (schema?.properties ?? {}))) {
    parameters.push({
      name,
      in: 'query',
      ...(field.type === 'object' ? { content: asContent(field) } : { schema: field }),
    });
  }
  const success = { description: 'Done', content: output && asContent(jsonSchemaOf(output)) };
  return {
    summary,
    parameters,
    requestBody: hasBody && schema ? { content: asContent(schema) } : undefined,
    responses: { [status ?? (output ? 200 : 204)]: success, '4XX': FAILURE },
  };
}

function jsonSchemaOf(schema: z.ZodMiniType): object {
  const { $schema: _, ...rest } = z.toJSONSchema(schema, {
    unrepresentable: 'any',
    // Functions never travel over HTTP.
    override: ({ zodSchema, jsonSchema }) => {
      if (zodSchema._zod.def.type === 'custom') jsonSchema.not = {};
    },
  });
  return rest;
}
