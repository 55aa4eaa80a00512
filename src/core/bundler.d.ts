// What few requests need is loaded on first use, in a way that Node and every bundler understand.
// biome-ignore lint/suspicious/noExplicitAny: each use names its own type.
declare function require(name: string): any;
