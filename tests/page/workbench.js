// Starts the binary named by ARBORY, and Chromium.

import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import { chromium } from "playwright-core";

export async function serve(...args) {
  const binary = process.env.ARBORY ?? "target/debug/arbory";
  const server = spawn(binary, ["serve", "--port", "0", ...args], { stdio: ["ignore", "pipe", "ignore"] });
  const ended = once(server, "exit").then(() => Promise.reject(new Error("the server has ended")));
  const [address] = await Promise.race([once(createInterface(server.stdout), "line"), ended]);
  return { address, stop: () => server.kill() };
}

export function launch() {
  const names = ["chromium", "chromium-browser", "google-chrome"];
  const paths = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));
  const executablePath = process.env.CHROMIUM ?? paths.find(existsSync);
  const quiet = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"];
  return chromium.launch({ executablePath, args: quiet });
}

/** Waits until the page shows the result of what it holds. */
export function settled(page) {
  return page.locator('#outputs[aria-busy="false"]').waitFor({ timeout: 60_000 });
}
