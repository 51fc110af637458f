// The embedded JavaScript engine has no atob, which the DOM library needs while it loads.
const digits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";

globalThis.atob ??= (text: string): string => {
  let [bytes, bits, held] = ["", 0, 0];
  for (const digit of text.replace(/=+$/, "")) {
    bits = ((bits << 6) | digits.indexOf(digit)) & 0xffff;
    if ((held += 6) >= 8) bytes += String.fromCharCode((bits >> (held -= 8)) & 0xff);
  }
  return bytes;
};
