// Starts Firefox or WebKitGTK on a display of its own, with Mesa's software GPUs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

const VULKAN_DRIVERS = "/usr/share/vulkan/icd.d";

const FIREFOX_PREFERENCES = {
  "webgl.force-enabled": true,
  "dom.webgpu.enabled": true,
  "gfx.webgpu.ignore-blocklist": true,
  // No first-run page comes before the test's, and nothing goes to the network.
  "browser.aboutwelcome.enabled": false,
  "browser.preonboarding.enabled": false,
  "browser.shell.checkDefaultBrowser": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "datareporting.policy.dataSubmissionEnabled": false,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.trr.mode": 5,
};

function firefoxCommand(url, profile, preferences) {
  const lines = Object.entries({ ...FIREFOX_PREFERENCES, ...preferences }).map(
    ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
  );
  writeFileSync(join(profile, "user.js"), lines.join("\n"));
  return [process.env.FIREFOX_PATH ?? "firefox-esr", "--no-remote", "--profile", profile, url];
}

/** `ended` rejects, with the end of what the browser printed, once it is gone. */
export function launch(browser, url, firefoxPrefs = {}) {
  const profile = mkdtempSync(join(tmpdir(), "miptail-browser-"));
  const lavapipe = readdirSync(VULKAN_DRIVERS).find((name) => name.startsWith("lvp_"));
  const command =
    browser === "firefox"
      ? firefoxCommand(url, profile, firefoxPrefs)
      : ["/usr/bin/python3", join(import.meta.dirname, "webkit-window.py"), url];
  const child = spawn("xvfb-run", ["-a", ...command], {
    // Its own process group, so that the display and the browser's helpers end with it.
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
    env: {
      ...process.env,
      TMPDIR: profile,
      LIBGL_ALWAYS_SOFTWARE: "1",
      VK_ICD_FILENAMES: join(VULKAN_DRIVERS, `${lavapipe}`),
    },
  });
  let output = "";
  for (const stream of [child.stdout, child.stderr])
    stream.on("data", (text) => {
      output = (output + text).slice(-2000);
    });
  const ended = once(child, "close").then(() => Promise.reject(new Error(`${browser} has ended: ${output}`)));
  const gone = ended.catch(() => {});
  return {
    ended,
    async close() {
      if (child.pid && child.exitCode === null) process.kill(-child.pid);
      await gone;
      rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
    },
  };
}
