import type { Control, RuleHandle } from '../../control/types';
import type { Count } from '../../control/verification';
import type { PartOf, Rule, TypedRequest, When } from '../../core/rules/types';
import type { LoggedRequest } from '../../store/logged-request';
import type { FolderTypes, GeneratedFolder, Refined, StateOf, TypesOf } from './folder';
import type { TypedToolkit } from './logic-for';
import type { KnownPath, KnownRoute, RouteFor } from './paths';
import type { Answer, BodyFor, StatusFor, TypedReply, UsualStatus } from './replies';

/** A file does not say which of its fields are needed, or may be null. */
type Like<Data> = Data extends object ? { [Key in keyof Data]?: Like<Data[Key]> | null } : Data;

/** With no spec, a success must look like the file, unless logic makes something else of that. */
type WithReplies<Types> = Types extends { replies: object } | { logic: true }
  ? Types
  : Types extends { data: infer Data }
    ? Types & { replies: { '2XX': Like<Data>; default: unknown } }
    : Types;

/** A stub does not read the route's meta file, and its params are those that its own path names. */
type StubTypes<Folder extends FolderTypes, Route, Path> = Refined<
  WithReplies<TypesOf<Folder, Route>>,
  { status: 200; params: string extends Path ? Record<string, string> : Record<ParamsIn<Path>, string> }
>;

type ParamsIn<Path> = Path extends `${string}/:${infer Name}/${infer Rest}`
  ? ParamName<Name> | ParamsIn<`/${Rest}`>
  : Path extends `${string}/:${infer Name}`
    ? ParamName<Name>
    : Path extends `${string}${'*' | '.:' | '-:'}${string}`
      ? string
      : never;

type ParamName<Text> = Text extends `${string}${'.' | ':' | '?' | '-' | '('}${string}` ? string : Text;

type OneReply<Types, Status extends number> = TypedReply<StatusFor<Types, Status>, BodyFor<Types, Status>>;

/** In a list, only the status of each item says which body it should have. */
type Sequence<Types, Status extends number> = (
  | OneReply<Types, 200>
  | (Status extends number ? OneReply<Types, Status> & { status: Status } : never)
)[];

type CheckedReply<Folder extends FolderTypes, Types, Status extends number> =
  | OneReply<Types, Status>
  | Sequence<Types, Status>
  | ((
      req: TypedRequest<Types>,
      toolkit: TypedToolkit<StateOf<Folder, Types>, Types>,
    ) => Answer<BodyFor<Types, UsualStatus<Types>>>);

type StubReply<Folder extends FolderTypes, Method, Path, Status extends number> = unknown extends Path
  ? Path
  : CheckedReply<
      Folder,
      StubTypes<Folder, Method extends 'ANY' ? unknown : RouteFor<Folder, Method, Path>, Path>,
      Status
    >;

type Unchecked = Exclude<When['path'], string> | When;

// Overloads are compared with `any` for their type parameters. That is what lets a plain Control stand for a typed one.
interface TypedStub<Folder extends FolderTypes, Method> {
  <Path extends string, Status extends number = 200>(
    target: KnownPath<Folder, Method, Path> | Unchecked,
    reply: StubReply<Folder, Method, Path, Status>,
  ): Promise<RuleHandle>;
  <Path extends string, Status extends number = 200>(
    target: KnownPath<Folder, Method, Path> | Unchecked,
    reply: StubReply<Folder, Method, Path, Status>,
    options: Omit<Rule, 'when' | 'reply'> | undefined,
  ): Promise<RuleHandle>;
}

type Stubs<Folder extends FolderTypes> = {
  [Name in 'get' | 'post' | 'put' | 'patch' | 'delete']: TypedStub<Folder, Uppercase<Name>>;
} & { all: TypedStub<Folder, 'ANY'> };

type VariantsOf<Folder extends FolderTypes, Route> = PartOf<
  PartOf<Folder['routes'], Route, unknown>,
  'variant',
  string
>;

type Checked = 'scenario' | 'state' | 'setState' | 'requests' | 'verify' | 'waitFor' | 'scope';

/**
 * A Control whose paths, replies, scenarios and state are checked against what `mihawk types` has found.
 * @example const mock: TypedControl = await startMihawk();
 */
export interface TypedControl<Folder extends FolderTypes = GeneratedFolder>
  extends Omit<Control, Checked | keyof Stubs<Folder>>,
    Stubs<Folder> {
  /** Switches the scenario; `null` clears. Resolves to the active scenario. */
  scenario<Route extends string = never>(
    name?: ([Route] extends [never] ? Folder['scenario'] : VariantsOf<Folder, Route> & string) | null,
    options?: { route?: Route extends `${string}/${string}` ? KnownRoute<Folder, Route> : Route },
  ): Promise<string | null>;
  // Said twice, for the same reason as a stub is.
  state<State extends Folder['state'] = Folder['state']>(): Promise<State>;
  state<State extends Folder['state']>(): Promise<State>;
  setState(state: Partial<Folder['state']>): Promise<void>;
  requests<Route extends string>(when?: KnownRoute<Folder, Route> | When): Promise<LoggedRequest[]>;
  verify<Route extends string>(when: KnownRoute<Folder, Route> | When, count?: Count): Promise<void>;
  waitFor<Route extends string>(
    when: KnownRoute<Folder, Route> | When,
    options?: { timeout?: number },
  ): Promise<LoggedRequest>;
  scope(): Promise<TypedControl<Folder>>;
}
