self.addEventListener("message", ({ data: [pattern, text] }: MessageEvent<[RegExp, string]>) =>
  self.postMessage(text.match(pattern)?.length),
);
self.postMessage("ready");
