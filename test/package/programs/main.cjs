const { exercise } = require("./exercise.cjs");

const probe = (options) => exercise({ ...require("miptail"), ...require("miptail/streaming") }, options);

console.log(JSON.stringify({ auto: probe(), wasm: probe({ engine: "wasm" }), js: probe({ engine: "js" }) }));
