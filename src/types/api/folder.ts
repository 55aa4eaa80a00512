// The shape in which `mihawk types` describes a folder, and how the user's refinements are laid over it.

import type { LogicTypes, PartOf } from '../../core/rules/types';

/** What may be said about one route. */
export interface RouteTypes extends LogicTypes {
  data?: unknown;
  /** The body for each status, as in `{ 200: User; '4XX': Problem; default: Problem }`. */
  replies?: object;
}

export interface FolderTypes {
  /** By name, such as `'GET /users/:id'`. */
  routes: object;
  /** The names of the routes, by each segment of their path and then their method. */
  paths: object;
  /** The paths that each method has. */
  methods: object;
  state: object;
  scenario: string;
  refinements: object;
}

declare global {
  /** The generated file adds its folder here. It does so as an overload, so that two folders do not clash. */
  interface MihawkFolders {}
}

type Advice = 'Run `mihawk types`, and include the file that it writes in your tsconfig.json';

interface Ungenerated extends FolderTypes {
  routes: Record<Advice, unknown>;
  methods: Record<string, Advice>;
}

export type GeneratedFolder = MihawkFolders extends { folder(): infer Folder extends FolderTypes }
  ? Folder
  : Ungenerated;

export type Refined<Base, Over> = { [Key in keyof Base as Key extends keyof Over ? never : Key]: Base[Key] } & Over;

/** All that is known of a route: what the use says, over the folder's refinements, over what was generated. */
export type TypesOf<Folder extends FolderTypes, Route, Own = unknown> = Refined<
  Refined<PartOf<Folder['routes'], Route, unknown>, PartOf<Folder['refinements'], Route, unknown>>,
  Own
>;

export type StateOf<Folder extends FolderTypes, Types> = Types extends { state: infer Own }
  ? Refined<Folder['state'], Own>
  : Folder['state'];
