const nodemailer = require("nodemailer");

const transporter = nodemailer.createTransport({ jsonTransport: true });

function greet(attachments, cb) {
  transporter.sendMail({ from: "a@example.test", to: "b@example.test", text: "hi", attachments }, function (err, info) {
    if (err) return cb(err);
    cb(null, info.envelope.to.join());
  });
}

greet([], function (err, to) {
  if (err) throw err;
  console.log(to);
  greet([{ path: "missing.txt" }], function (err) {
    if (err) console.log(err.code);
  });
});

/* prints
b@example.test
ENOENT
*/
