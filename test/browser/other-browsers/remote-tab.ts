// Playwright drives only its own builds of Firefox and WebKit. So here the page asks a small server for each script
// to run, and sends the result with its next request.
import { EventEmitter, once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { serve } from "../harness.js";
import { launch } from "./launch.js";

/** JSON that also carries typed arrays and numbers that are not finite. Both sides run these two. */
function encode(message) {
  return JSON.stringify(message, (_, value) => {
    if (ArrayBuffer.isView(value)) return { typedArray: value[Symbol.toStringTag], values: [...value] };
    return typeof value === "number" && !Number.isFinite(value) ? { notFinite: String(value) } : value;
  });
}

function decode(json) {
  return JSON.parse(json, (_, value) => {
    if (value?.typedArray) return globalThis[value.typedArray].from(value.values);
    return value?.notFinite ? Number(value.notFinite) : value;
  });
}

/** Runs in the page, before its own script. */
async function obey(url, encode, decode) {
  const { fetch } = globalThis;
  const problems = [];
  addEventListener("error", (event) => problems.push(event.message));
  addEventListener("unhandledrejection", (event) => problems.push(String(event.reason)));
  for (const name of ["error", "warn"]) console[name] = (...parts) => problems.push(parts.join(" "));
  await new Promise((resolve) => addEventListener("load", resolve));
  for (let reply = {}; ; ) {
    const response = await fetch(url, { method: "POST", body: encode({ ...reply, problems: problems.splice(0) }) });
    const { script, argument } = decode(await response.text());
    try {
      reply = { result: await new Function(`return ${script}`)()(argument) };
    } catch (error) {
      reply = { error: `${error}\n${error?.stack}` };
    }
  }
}

/** Serves `files` and opens their `/page.js`. `problems` gathers uncaught errors, and logged errors and warnings. */
export async function openRemoteTab(browserName, files, firefoxPrefs) {
  const replies = new EventEmitter();
  const problems = [];
  let waitingResponse = null;
  const control = createServer(async (request, response) => {
    const reply = decode(await text(request));
    waitingResponse = response.writeHead(200, { "access-control-allow-origin": "*" });
    response.flushHeaders();
    problems.push(...reply.problems);
    replies.emit("reply", reply);
  });
  await once(control.listen(0, "127.0.0.1"), "listening");
  files["/obey.js"] = `(${obey})("http://127.0.0.1:${control.address().port}/", ${encode}, ${decode});`;
  files["/index.html"] =
    '<!doctype html><link rel="icon" href="data:,"><body><script src="/obey.js"></script><script type="module" src="/page.js"></script>';
  const site = await serve(files);
  const browser = launch(browserName, site.url, firefoxPrefs);
  const nextReply = async () => (await Promise.race([once(replies, "reply"), browser.ended]))[0];
  let lastTurn = nextReply();
  return {
    problems,
    async evaluate(script, argument) {
      lastTurn = lastTurn.then(() => {
        waitingResponse.end(encode({ script: String(script), argument }));
        return nextReply();
      });
      const { result, error } = await lastTurn;
      if (error) throw new Error(error);
      return result;
    },
    async close() {
      await Promise.all([browser.close(), site.close()]);
      control.close();
      control.closeAllConnections();
    },
  };
}
