import { serve } from '../support/serve';

export const SDL = `
  scalar DateTime
  scalar Upload
  enum Role { ADMIN MEMBER }
  interface Owned { author: User! }
  type User { id: ID!, name: String!, email: String, role: Role!, createdAt: DateTime!, friends: [User!]!, posts(first: Int, after: String, last: Int, before: String): PostConnection! }
  type Post implements Owned { id: ID!, title: String!, likes: Int!, authorId: ID!, author: User! }
  type PostEdge { cursor: String!, node: Post! }
  type PageInfo { hasNextPage: Boolean!, hasPreviousPage: Boolean!, startCursor: String, endCursor: String }
  type PostConnection { edges: [PostEdge!]!, nodes: [Post!]!, pageInfo: PageInfo!, totalCount: Int! }
  type NotFoundError { message: String! }
  union Found = NotFoundError | User | Post
  input PostInput { title: String! }
  type PostPayload { post: Post, errors: [NotFoundError!]! }
  type Query { user(id: ID!): User, users(limit: Int, offset: Int, role: Role): [User!]!, search(text: String): [Found!]!, best: Found, owned: Owned }
  type Mutation { addPost(input: PostInput!): PostPayload!, upload(file: Upload!): String! }
  type Subscription { posted(room: String): Post! }
`;

export const GET_USER = 'query GetUser($id: ID!) { user(id: $id) { id name } }';
export const userNamed = (name) => ({ data: { user: { id: '1', name } } });

/** `ask` gives the reply, and `data` only its data. */
export async function serveGraphql(files = {}, options = {}) {
  const served = await serve(files, options);
  const ask = (query, variables = undefined, headers = {}) => served.post('/graphql', { query, variables }, headers);
  const data = async (...parameters) => {
    const { json } = await ask(...parameters);
    if (json.errors) throw new Error(JSON.stringify(json.errors));
    return json.data;
  };
  return { ...served, ask, data };
}

export const withSchema = (files = {}, options = {}) =>
  serveGraphql({ 'graphql/schema.graphql': SDL, ...files }, options);
