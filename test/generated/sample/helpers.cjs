exports.fromCallback = (call) =>
  new Promise((resolve, reject) => call((err, result) => (err ? reject(err) : resolve(result))));

exports.withCallbackNoResult = (work) =>
  function (...args) {
    const cb = args.pop();
    work.apply(this, args).then(
      () => process.nextTick(cb, null),
      (err) => process.nextTick(cb, err),
    );
  };
