const express = require("express");
const session = require("express-session");
const passport = require("passport");

passport.serializeUser((user, done) => (user.name ? done(null, user.name) : done(new Error("no name"))));
passport.deserializeUser((name, done) => done(null, { name }));

const app = express();
app.use(session({ secret: process.env.RUN, resave: false, saveUninitialized: false }), passport.session());

app.get("/in", function (req, res, next) {
  req.logIn({ name: req.query.name }, function (err) {
    if (err) return next(err);
    req.session.save(function (err) {
      if (err) return next(err);
      res.send("in");
    });
  });
});

app.get("/out", function (req, res, next) {
  req.logout(function (err) {
    if (err) return next(err);
    req.session.destroy(function (err) {
      if (err) return next(err);
      res.send("out");
    });
  });
});

app.get("/me", (req, res) => res.send(req.user ? req.user.name : "nobody"));
app.use((err, req, res, _next) => res.status(500).send(err.message));

const server = app.listen(0, "127.0.0.1", async () => {
  let cookie = "";
  for (const path of ["/in", "/in?name=ada", "/me", "/out", "/me"]) {
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, { headers: { cookie } });
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    console.log(response.status, await response.text());
  }
  server.closeAllConnections();
  server.close();
});

/* prints
500 no name
200 in
200 ada
200 out
200 nobody
*/
