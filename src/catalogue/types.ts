/** How to get a promise from an API without `util.promisify`. */
export interface PromiseForm {
  /**
   * - "promises": the same name under the module's `promises`, as in `fs.promises.stat(path)`
   * - "omit-callback": the same call without its callback
   * - "suffix": the call without its callback, then `.<method>()`, as in `s3.getObject(params).promise()`
   */
  via: "promises" | "omit-callback" | "suffix";
  method?: string;
  /** The semver range of the library in which this form gives the callback's first result and the same errors. */
  versions?: string;
  /** The callback form also takes a numeric descriptor as its first argument; this form does not. */
  refusesDescriptor?: true;
  /**
   * Holds only if the first argument is a string, or a plain object written in the call. `targetsOf` gives any other
   * call an entry without this form.
   */
  needsOwnArgument?: true;
}

/** A promise API on a second object, as in `pool.promise().query(sql)`. It gives all results as one array. */
export interface PromiseWrapper {
  /** The receiver's method that gives that object. */
  method: string;
  /** The semver range in which it rejects with the very error that the callback gets. */
  versions: string;
}

/** An API whose last argument is called once, error first. */
export interface OneShot {
  kind: "one-shot";
  /** How many arguments follow the error on success; "varies" when that depends on the call or the version. */
  results: number | "varies";
  promise?: PromiseForm;
  promiseWrapper?: PromiseWrapper;
  /** The second result is this method of the first, so the promise form loses nothing: `done` is `client.release`. */
  secondResultIs?: string;
  /** What to call instead, in the versions above the range of `promise`. */
  replacement?: string;
  /** The replacement takes the same arguments and does the same. */
  isAliasOfReplacement?: true;
  /** `util.promisify` yields an object with these keys, one for each result. */
  promisifyKeys?: readonly string[];
  /** A failure may carry results too. "on-error": `util.promisify` puts them on the error under `promisifyKeys`. */
  resultsBesideError?: true | "on-error";
  /** The callback's `this` carries results. */
  resultOnThis?: true;
  /** The first result is a numeric file descriptor. */
  yieldsDescriptor?: true;
  /** The shape, among the library's own, of the first result. */
  yields?: string;
  /** On success the first result is always a real array. `yields` is then the shape of its elements. */
  yieldsArray?: true;
  /** The shape of the call's own return value. */
  returns?: string;
  /** With more arguments than this before the callback, the call is not one-shot. */
  maxArguments?: number;
  /** `promise` and `promisifyKeys` do not hold for a call that may pass this option, as in `{ recursive: true }`. */
  exceptOption?: string;
  /** The callback can run before the call returns even on success, so the statements after the call may rely on it. */
  synchronous?: true;
}

/** An API that takes a function which a promise cannot stand for. */
export interface NotOneShot {
  kind: "repeats" | "value-first";
  returns?: string;
  registers?: Registration;
  /** The function's last parameter is a callback, whose result becomes this member of the request. */
  setsOnRequest?: string;
  /** It took an error-first callback until the library dropped them, and has no exact promise form. */
  tookCallback?: true;
  replacement?: string;
}

/** The function becomes a method of a shape, or a hook whose `this` has the shape that is listed for its event. */
export type Registration = { memberOf: string } | { hooks: Readonly<Record<string, string>> };

/** A function or constructor that leads to more of the library, as `mysql.createPool()` does. */
export interface Factory {
  kind: "factory";
  returns: string;
}

/** A property that holds more of the library, as `mongoose.connection` does. */
export interface Namespace {
  kind: "namespace";
  shape: string;
}

export type Entry = OneShot | NotOneShot | Factory | Namespace;

/**
 * Members by name. "()" is the value itself when called, with or without `new`; "*" is any other member; "await" is
 * the operation that awaiting the value runs.
 */
export type Shape = Readonly<Record<string, Entry>>;

export interface Library {
  /** Built into Node, so also importable with the `node:` prefix. */
  builtIn?: true;
  /** The semver range that these entries describe. Outside it the library counts as unknown. */
  versions?: string;
  /** The semver range in which it takes no callbacks. The entries then say what code that still passes one needs. */
  withoutCallbacks?: string;
  /** An option that switches to another API. If the workspace mentions it, the library counts as unknown. */
  unlessOption?: string;
  /** Shapes whose other members are the user's data. */
  records?: readonly string[];
  /** A function that is stored on the first shape becomes a method of the second. */
  extensions?: Readonly<Record<string, string>>;
  /** The shape whose members the library puts on a web framework's request. */
  requestShape?: string;
  /** `module` is what importing the library gives. */
  shapes: { module: Shape } & Readonly<Record<string, Shape>>;
}
