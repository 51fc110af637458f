// Fitting text into a width. Figures are also drawn with no browser, so nothing here may ask one.

/**
 * The widths of the ASCII characters from the space on, in hundredths of the font's size. They are
 * those of DejaVu Sans, which is as wide as any common system font.
 */
const advances = [
  32, 40, 46, 84, 64, 95, 78, 27, 39, 39, 50, 84, 32, 36, 32, 34, 64, 64, 64, 64, 64, 64, 64, 64,
  64, 64, 34, 34, 84, 84, 84, 53, 100, 68, 69, 70, 77, 63, 58, 77, 75, 29, 29, 66, 56, 86, 75, 79,
  60, 79, 69, 63, 61, 73, 68, 99, 69, 61, 69, 39, 34, 39, 84, 50, 50, 61, 63, 55, 63, 62, 35, 63,
  63, 28, 28, 58, 28, 97, 63, 61, 63, 63, 41, 52, 39, 63, 59, 82, 59, 59, 52, 64, 34, 64, 84,
];
/** Letters of other alphabets, and then symbols and East Asian characters. */
const [letterAdvance, wideAdvance, firstWide] = [70, 100, 0x2000];

export const fontSize = 11;
export const lineHeight = 12;

export function widthOf(text: string, size = fontSize): number {
  let sum = 0;
  for (const character of text) {
    const code = character.codePointAt(0) ?? 0;
    sum += advances[code - 32] ?? (code < firstWide ? letterAdvance : wideAdvance);
  }
  return (sum * size) / 100;
}

export const widest = (texts: string[], size = fontSize): number =>
  Math.max(0, ...texts.map((text) => widthOf(text, size)));

const onOneLine = (text: string): string => text.replace(/\s+/g, " ");
/** Each word keeps the marks that follow it. */
const wordsOf = (text: string): string[] => text.match(/[^ _.\-,]+[ _.\-,]*|[ _.\-,]+/g) ?? [];

/** By default it leaves out the middle, since names that are alike mostly differ at an end. */
export function short(text: string, width: number, size = fontSize, shareOfEnd = 0.5): string {
  const all = [...onOneLine(text)];
  let fitted = all.join("");
  for (
    let kept = Math.min(all.length - 1, Math.floor(width));
    kept > 0 && widthOf(fitted, size) > width;
    --kept
  ) {
    const end = Math.floor(kept * shareOfEnd);
    fitted = [...all.slice(0, kept - end), "…", ...all.slice(all.length - end)].join("");
  }
  return fitted;
}

/** Breaks the text between words into at most `most` lines, and shortens only the last. */
export function wrapped(text: string, width: number, most = 3): string[] {
  const lines = [""];
  for (const word of wordsOf(onOneLine(text))) {
    const last = lines[lines.length - 1];
    if (last && lines.length < most && widthOf((last + word).trimEnd()) > width) lines.push(word);
    else lines[lines.length - 1] += word;
  }
  return lines.map((line) => short(line.trimEnd(), width));
}

/**
 * Shortens names so that they can still be told apart. The words that most of them share go first.
 * Any that are still the same then get their place in the list.
 */
export function distinct(names: string[], width: number, size = fontSize): string[] {
  const bare = (word: string): string => word.replace(/[ _.\-,]+$/, "");
  const all = names.map((name) => wordsOf(onOneLine(name)));
  const uses = new Map<string, number>();
  for (const word of all.flatMap((words) => [...new Set(words.map(bare))]))
    uses.set(word, (uses.get(word) ?? 0) + 1);
  const fitted = all.map((words) => {
    const commonest = [...words.keys()].sort(
      (a, b) => (uses.get(bare(words[b])) ?? 0) - (uses.get(bare(words[a])) ?? 0) || b - a,
    );
    const text = (kept: string[]): string => kept.join("").replace(/[ _]*…[… _]*/g, "…");
    const kept = [...words];
    for (const place of commonest.slice(0, -1)) {
      if (widthOf(text(kept), size) <= width || uses.get(bare(words[place])) === 1) break;
      kept[place] = "…";
    }
    return text(kept);
  });
  const ways = [0, 0.5].map((share) => fitted.map((text) => short(text, width, size, share)));
  return names.map((name, k) => {
    const clear = ways.find((texts) =>
      texts.every((other, j) => other !== texts[k] || names[j] === name),
    );
    if (clear) return clear[k];
    const place = ` #${names.indexOf(name) + 1}`;
    return short(name, width - widthOf(place, size), size) + place;
  });
}
