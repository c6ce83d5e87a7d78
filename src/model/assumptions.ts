// What a change may take for granted. The names are public: add new ones, never rename or remove one.
export const ASSUMPTIONS = {
  "calls-back-once":
    "The callee's source does not settle it, but the code around its calls already depends on it: it calls back once, error first, as its last act.",
  "one-result": "The callee gives as many results as the workspace takes from it, or one where nothing shows more.",
  "result-count-unseen":
    "The function gave a result on some paths and none on others. No caller out of sight depends on that number, as a waterfall would.",
  "no-result-beside-error":
    "Nothing depends on a result beside an error: an unseen callee gives none, and no caller out of sight reads one, or a `null`, that was merely forwarded.",
  "no-unseen-override": "No subclass or patch out of sight replaces this method with a version that needs a callback.",
  "no-sync-reliance": "Some path called back before the call returned. Nothing depends on that.",
  "incidental-deferral":
    "A guard, or a task with nothing to do, put off its answer only so as not to call back at once, which an async function never does.",
  "no-throw-while-pending":
    "Code that runs while a call is pending, such as the arguments of a concurrent one, does not throw. If it did, a failure of that call would go unhandled.",
  "no-early-event":
    "The result is an event emitter. No caller out of sight needs to listen to it in the very tick in which it is delivered.",
  "no-async-context":
    "The callee sets no asynchronous context, such as an `AsyncLocalStorage`, that the code after it relies on.",
  "collection-is-array":
    "The collection is an array, rather than an object or `null`, and keeps its length while it is worked through.",
  "optional-argument":
    "An optional argument is never a function, and passing `undefined` for it means the same as leaving it out.",
  "no-rejection-listener":
    "The program that uses this code lets an unhandled rejection end the process, as an uncaught exception does.",
  "framework-handler":
    "The function is called only by its framework, which ignores what it returns and hands errors to its callback.",
  "plain-error": "A failure is an `Error`. The `async` library wraps anything else that an async task throws.",
  "return-value-unused":
    "The function returned `false` or `null` only to leave early, or a call's value only by its file's habit. No caller out of sight uses that.",
  "distant-work-order":
    "Several calls down, a function goes on working after it has called back. Nothing here depends on running before that work.",
  "callee-as-seen":
    "The callee is one of those that the workspace shows: a computed import loads a module from its folder, and no code out of sight applies the same mixin or plugin.",
  "bounded-recursion":
    "The recursion ends after a modest number of rounds. Each round now keeps a promise until the last has finished.",
  "callback-does-not-throw":
    "The callback does not throw. If it did, the `catch` after it would have called it a second time.",
  "async-goes-unnoticed": "The function is handed to code out of sight, which treats an async function like any other.",
  "callback-is-given":
    "The function calls its callback without testing for it, so every caller out of sight passes one.",
  "callback-order":
    "The callee may fire several callbacks in one tick. None of the later ones needs what this one writes.",
  "computes-only":
    "The code only computes a result that was forwarded beside the error, so it need not run after a failure.",
  "library-object":
    "The receiver is an object of the installed library, whose method of this name no longer takes a callback.",
  "plain-promise":
    "The function now gives a native promise, where its callee's may have had more methods. No caller out of sight uses those.",
  "valid-arguments":
    "Node accepts the arguments. One of a wrong type rejected the promise, and would now count as an ordinary failure.",
  "whole-count": "The count of `async.times` is a whole number, and not negative.",
} satisfies Record<string, string>;

export type AssumptionName = keyof typeof ASSUMPTIONS;
