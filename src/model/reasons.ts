// Every reason and finding code. Codes are public: add new ones, never rename or remove one.
import type { RefusalKind } from "./verdicts.js";

export interface Reason {
  kind: RefusalKind;
  meaning: string;
  nextStep: string;
}

const reason = (kind: RefusalKind, meaning: string, nextStep: string): Reason => ({ kind, meaning, nextStep });

export const REASONS = {
  "unknown-callee": reason(
    "unsafe",
    "Nothing shows that the callee calls back once, error first: it is not in the catalogue, its definition does not settle it, and the callback does not complete an outer one.",
    "If it calls back once, say so with --once.",
  ),
  "fires-many-times": reason(
    "unsafe",
    "The callback can fire more than once, and a promise settles only once.",
    "If it cannot happen here, say so with --once. Otherwise keep the callback, or move to an async iterator by hand.",
  ),
  "not-error-first": reason(
    "unsafe",
    "The callback's first argument is a value rather than an error.",
    "Change the callback to `(err, value)`, then run again.",
  ),
  "result-beside-error": reason(
    "unsafe",
    "A result is read or passed on when there is an error too. A rejected promise carries only the error.",
    "Return on the error before using the result, or put the result on the error object.",
  ),
  "result-count": reason(
    "unsafe",
    "Callers that cannot be rewritten can see how many results the callback gets, and that number is unknown or varies.",
    "Name the results in a function of their own, as in `(err, value) => { if (err) return cb(err); cb(null, value); }`.",
  ),
  "callback-this": reason(
    "unsafe",
    "The callback reads its own `this` or `arguments`, or the callee reads the callback's `length`. A promise carries none of these.",
    "Name the parameters, or wrap the call in a `new Promise` that resolves with what is needed.",
  ),
  "thenable-result": reason(
    "unsafe",
    "The result has a `then` method, so `await` would run it and yield something else.",
    "Deliver it inside an object, such as `{ query }`.",
  ),
  "return-value-used": reason(
    "unsafe",
    "The call's own return value, such as a request, a child process or a timer, is used or handed to callers.",
    "If nobody needs the value, drop the `return` or the assignment.",
  ),
  "relies-on-sync": reason(
    "unsafe",
    "Code depends on the callback running before the call returns. After `await` it would run later.",
    "Move what follows the call into the callback, or give the synchronous path a function of its own.",
  ),
  "always-synchronous": reason(
    "unsafe",
    "The callback always runs before the call returns, so there is nothing to await.",
    "Turn it into a plain function that returns or throws.",
  ),
  "synchronous-throw": reason(
    "unsafe",
    "An exception thrown before the first step reaches a caller or a `try` that may catch it. In an async function it would become a rejection.",
    "Pass the error to the callback, or move the check ahead of the call.",
  ),
  "crash-would-be-silent": reason(
    "unsafe",
    "A `throw` in a continuation is an uncaught exception today. As a rejection it would reach a caller that ignores errors, or miss the listener that expects it.",
    "Pass the error to the callback, and handle it in the callers.",
  ),
  "work-after-callback": reason(
    "unsafe",
    "More code runs after the callback is called or the step is started. With `await` the order would change.",
    "Move that code ahead of the call if the order does not matter.",
  ),
  "callback-escapes": reason(
    "unsafe",
    "The callback is stored, wrapped, reassigned or used where its calls cannot be followed.",
    "Convert the code that holds the callback by hand, for example a queue of callbacks to a shared promise.",
  ),
  "callback-optional": reason(
    "unsafe",
    "The code does something else when no callback is given.",
    "Deal with the missing callback at the top of the function.",
  ),
  "empty-value-compared": reason(
    "unsafe",
    "The error is compared strictly with `null` or `undefined`, and on success the callee may pass the other.",
    "Test the error with `if (err)`.",
  ),
  "dynamic-scope": reason(
    "unsafe",
    "`with`, `eval`, `await` used as a name, a removed global `Promise`, or a function that is turned into text makes it unsafe to merge scopes, add imports or make the code async.",
    "Remove the `with` or `eval`, or rename `await`.",
  ),
  "library-promise": reason(
    "unsafe",
    "The chain uses, or hands its caller, a library's promise, whose extra methods a native one lacks.",
    "Replace the library's own methods first.",
  ),
  "missed-event": reason(
    "unsafe",
    "The callback listens to its result or to the callee's object. An event could fire before the code after `await` runs.",
    "Attach the listeners before the call, or convert it by hand.",
  ),
  "async-context": reason(
    "unsafe",
    "The callee runs its callback in an asynchronous context, such as an `AsyncLocalStorage` or a domain. The code after `await` would be outside it.",
    "Let the callee take an async function and run it in the context.",
  ),
  "unbounded-recursion": reason(
    "unsafe",
    "The functions hand one callback round a cycle for as long as there is work. As promises, each round would stay in memory.",
    "Write the cycle as a loop.",
  ),
  "async-is-noticed": reason(
    "unsafe",
    "The function is handed to code that treats an async function differently, or the toolchain compiles async functions into something that the `async` library does not recognise.",
    "Convert the code that inspects it first, or raise the compiler's target to ES2017.",
  ),
  "needs-assumption": reason(
    "unsupported",
    "The change rests on an assumption, and --strict allows none.",
    "Vouch for the callee with --once, or run without --strict.",
  ),
  "would-leave-callbacks": reason(
    "unsupported",
    "A callback inside the function cannot be awaited, so the result would mix both styles.",
    "Answer the reason that is given for that callback.",
  ),
  "error-outlives-catch": reason(
    "unsupported",
    "The error path and the success path share so much code that the error would have to be kept in a variable.",
    "Return early on the error, or move the shared code into a function.",
  ),
  "cannot-be-async": reason(
    "unsupported",
    "The code around the call cannot become async, and an async function for so few steps would be harder to read.",
    "Move the call to the end of a function whose result nobody uses.",
  ),
  "callbacks-removed": reason(
    "user-bug",
    "The installed version of the library takes no callback here, and has no promise form with the same result.",
    "Rewrite the call by the library's upgrade guide.",
  ),
  "adapter-only": reason(
    "unsupported",
    "The function has little to remove and must keep taking a callback, or its callees have no promise form, so the result would be harder to read.",
    "Use --public break, or include its callers in the paths.",
  ),
  "promise-already": reason(
    "unsupported",
    "The function is declared to give a promise when it gets no callback, and holds no continuation, so there is nothing to remove.",
    "Await it without a callback.",
  ),
  "unsupported-syntax": reason(
    "unsupported",
    "The callback or its call is written in a form that is not converted yet.",
    "Write the call as a statement of its own, with an inline callback that has plain parameters.",
  ),
  "loop-variable": reason(
    "unsupported",
    "A recursive function would become a loop, but a `var` that each round needs afresh is used before its declaration or outside its block. The whole function is left, so that it converts in one piece afterwards.",
    "Declare the variable with `let` or `const`, before its first use.",
  ),
  "unsupported-combinator": reason(
    "unsupported",
    "This use of the `async` library has no exact equivalent in its installed version.",
    "Convert it by hand, or upgrade `async` first.",
  ),
  "no-imports": reason(
    "unsupported",
    "The converted code would need `util.promisify` or a helper, and the file looks like a browser script or a UMD module, where `require` may not exist.",
    "Make the file a module, or convert it by hand.",
  ),
  "type-check": reason(
    "unsupported",
    "The converted code would not pass the type checker.",
    "Annotate the callback's error and result, or convert the function by hand.",
  ),
  ignored: reason("unsupported", "An `uncallback-ignore` comment asks for it to be left.", "Remove the comment."),
  "missing-return": reason(
    "user-bug",
    "The code goes on after it has called back with an error, so it can call back twice.",
    "Add the missing `return`, or run with --repair.",
  ),
  "may-fire-twice": reason(
    "user-bug",
    "On some path the callback is called more than once.",
    "Make each path call back once.",
  ),
  "may-never-fire": reason(
    "user-bug",
    "On some path the callback is never called, and its caller waits for ever.",
    "Call back on every path.",
  ),
  "callback-in-try": reason(
    "user-bug",
    "The callback is called inside a `try`, which also catches whatever the callback throws.",
    "Compute the result inside the `try`, and call back after it.",
  ),
  "ignored-error": reason(
    "user-bug",
    "The error is never looked at. A conversion keeps ignoring it.",
    "Handle the error, or run with --repair to pass it on.",
  ),
  "sometimes-synchronous": reason(
    "user-bug",
    "The callback runs before the function returns on some paths, and later on others.",
    "Converting the function makes it always asynchronous.",
  ),
  "lost-this": reason(
    "user-bug",
    "A callback written with `function` uses `this`, which is not the `this` of the method around it.",
    "Use an arrow function, or bind it.",
  ),
  "string-error": reason(
    "user-bug",
    "A string is passed as the error, so it has no stack. A conversion throws the same string.",
    "Pass `new Error(message)`.",
  ),
  "parameter-order": reason(
    "user-bug",
    "The callback is not the last parameter, or the error is not the callback's first.",
    "Follow Node's order: the callback last, the error first.",
  ),
  "completion-order": reason(
    "user-bug",
    "Concurrent calls push their results as they finish, so the order changes from run to run.",
    "Store each result by its index.",
  ),
  unparsable: reason(
    "unsupported",
    "The file does not parse as JavaScript or TypeScript, has Flow types, or is nested beyond the limit.",
    "Fix the syntax error, or leave the file out with --ignore.",
  ),
  "too-large": reason("unsupported", "The file is over the size limit.", "Split it, or leave it out with --ignore."),
  generated: reason(
    "unsupported",
    "The file looks minified or generated.",
    "Migrate the source that it is built from.",
  ),
  "not-source": reason(
    "unsupported",
    "The file is not JavaScript or TypeScript text.",
    "Check the path and --extensions.",
  ),
  unreadable: reason(
    "unsupported",
    "The file could not be read, so it may hide callers.",
    "Fix its permissions or encoding.",
  ),
  "backup-restored": reason(
    "tool-fault",
    "An earlier run was killed while it was writing, and its backup has been restored.",
    "Run again.",
  ),
  "unused-dependency": reason(
    "unsupported",
    "No file imports the dependency any more.",
    "Remove it from package.json.",
  ),
  "tool-fault": reason(
    "tool-fault",
    "The tool failed on this code, or its output did not pass its own check, so the change was dropped.",
    "Please report it with the function's source.",
  ),
  "not-searched": reason(
    "unsupported",
    "Files in other languages passed the size limit, so callers in them are not seen.",
    "Put those that are data in .gitignore.",
  ),
  "backup-left": reason(
    "tool-fault",
    "An earlier run was killed while it was writing, so files may be half migrated.",
    "Run with --write, which restores them first.",
  ),
  "backup-outdated": reason(
    "tool-fault",
    "An earlier run was killed while it was writing, and its changes were committed, so they stay.",
    "Run your tests, and commit the rest of that run.",
  ),
  "old-node": reason(
    "unsupported",
    "The package's `engines.node` allows a Node that cannot run the migrated code.",
    "Raise the field to the version that the note names.",
  ),
  "old-ecma-version": reason(
    "unsupported",
    "ESLint is set to an edition of JavaScript that cannot parse the migrated code.",
    "Raise `ecmaVersion` to the edition that the note names.",
  ),
  "old-typescript": reason(
    "unsupported",
    "The installed TypeScript cannot read the migrated code.",
    "Install the version that the note names, or a later one.",
  ),
  "broken-config": reason(
    "unsupported",
    "A package.json or tsconfig.json does not parse, or what it extends is missing, so its settings are not used.",
    "Mend the file or install what it extends, and run again.",
  ),
  "not-installed": reason(
    "unsupported",
    "Dependencies that the code imports are not installed, so their source and types cannot be read.",
    "Install them and run again: more is proved, and less assumed or left.",
  ),
} satisfies Record<string, Reason>;

export type ReasonCode = keyof typeof REASONS;
