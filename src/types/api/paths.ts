// Finds the route for a path such as `/users/7`, a segment at a time, so that more routes cost no more.

import type { PartOf } from '../../core/rules/types';
import type { FolderTypes } from './folder';

type Or<First, Second> = [First] extends [never] ? Second : First;

type RouteAt<Place, Method> = Method extends 'ANY'
  ? Place[keyof Place & ` ${string}`]
  : PartOf<Place, ` ${Method & string}`, PartOf<Place, ' ANY', never>>;

/** True for a segment that a template fills in, such as `${string}` or `v${number}`. */
type IsComputed<Text> = Record<never, never> extends Record<Text & string, true> ? true : false;

type Below<Place, Key, Rest, Method> = Key extends keyof Place
  ? Rest extends ''
    ? RouteAt<Place[Key], Method>
    : Walk<Place[Key], Rest, Method>
  : never;

type Step<Place, Segment, Rest, Method> = Or<
  Below<Place, Segment, Rest, Method>,
  Or<
    Below<Place, ':', Rest, Method>,
    Or<Below<Place, '*', '', Method>, IsComputed<Segment> extends true ? unknown : never>
  >
>;

type Walk<Place, Path, Method> = Path extends `${infer Segment}/${infer Rest}`
  ? Step<Place, Segment, Rest, Method>
  : Step<Place, Path, '', Method>;

/** A pattern may stand for any number of routes. */
type Pattern = `${string}${'*' | '?' | '{' | '('}${string}`;

/** The route's name; `unknown` where that cannot be told, and `never` where there is none. */
export type RouteFor<Folder extends FolderTypes, Method, Path> = string extends Path
  ? unknown
  : Path extends Pattern
    ? unknown
    : Path extends `/${infer Rest}`
      ? Walk<Folder['paths'], Rest, Method>
      : Path extends `http${'s' | ''}://${infer Host}/${infer Rest}`
        ? `//${Host}` extends keyof Folder['paths']
          ? Or<Walk<Folder['paths'][`//${Host}`], Rest, Method>, Walk<Folder['paths'], Rest, Method>>
          : Or<Walk<Folder['paths'], Rest, Method>, unknown>
        : IsComputed<Path> extends true
          ? unknown
          : never;

type PathsFor<Folder extends FolderTypes, Method> = Method extends 'ANY'
  ? Folder['methods'][keyof Folder['methods']]
  : PartOf<Folder['methods'], Method, never> | PartOf<Folder['methods'], 'ANY', never>;

/** The path if a route has it, and else the paths that there are, which the editor then offers. */
export type KnownPath<Folder extends FolderTypes, Method, Path> = [RouteFor<Folder, Method, Path>] extends [never]
  ? PathsFor<Folder, Method>
  : Path;

/** A preflight or a HEAD is answered for a route of another method. */
type RouteMethod<Method> = Method extends 'HEAD' | 'OPTIONS' ? 'ANY' : Method;

/** The same for `'GET /users/7'`. */
export type KnownRoute<Folder extends FolderTypes, Text> = [
  Text extends `${infer Method} ${infer Path}`
    ? RouteFor<Folder, RouteMethod<Uppercase<Method>>, Path>
    : RouteFor<Folder, 'ANY', Text>,
] extends [never]
  ? keyof Folder['routes']
  : Text;
