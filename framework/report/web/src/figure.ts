// A figure is a pure function of its settings and width, so the page and the saved files agree.
import type { Input, Maybe } from "./study";

export type Row = Record<string, string | Maybe | undefined>;

export interface Drawing {
  svg: Element;
  /** What the figure shows, for its CSV. */
  rows: () => Row[];
  /** Returns the tooltip at a position, for a drawing with too many cells to give each a title. */
  probe?: (x: number, y: number) => string | undefined;
}

/** Its setting is the index of an option, or a slider's place from 0 to 1. */
export type Control = { label: string; start: number } & (
  { options: string[] } | { slider: Input }
);

export interface Figure {
  id: string;
  title: string;
  caption: string;
  controls?: Control[];
  /** Whether figures/ gets a separate file for each option of the first control. */
  saveEach?: boolean;
  draw: (width: number, settings: number[]) => Drawing;
}

export interface Chapter {
  title: string;
  figures: Figure[];
}

export const fullWidth = 960;

export function choice(label: string, items: { name: string }[], start = 0): Control {
  return { label, start, options: items.map((item) => item.name) };
}

export function startOf(figure: Figure): number[] {
  return (figure.controls ?? []).map((control) => control.start);
}

/** The figure's file name, without an extension. It is safe whatever names the user chose. */
export function fileName(figure: Figure, settings: number[]): string {
  const control = figure.controls?.[0];
  if (!figure.saveEach || !control || !("options" in control) || control.options.length < 2)
    return figure.id;
  const slugs = control.options.map((option) =>
    option
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, "_")
      .replace(/^_|_$/g, "")
      .slice(0, 40),
  );
  const slug = slugs[settings[0]];
  return `${figure.id}-${slug && slugs.indexOf(slug) === settings[0] ? slug : `${slug}-${settings[0] + 1}`}`;
}
