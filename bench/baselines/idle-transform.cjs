// A jscodeshift transform that parses, walks and changes nothing.
module.exports = (file, { jscodeshift }) => {
  jscodeshift(file.source).find(jscodeshift.CallExpression);
};
