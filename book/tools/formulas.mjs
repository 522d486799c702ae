// An mdBook preprocessor that turns $...$ and $$...$$ into MathML, so that a page needs no script and no network.
// A formula that does not parse fails the build. Write \$ for a dollar sign.

import { readFileSync } from "node:fs";
import temml from "temml";

// Code and escapes come first, so that a dollar sign inside them starts no formula.
const PIECE = new RegExp(
  [
    /^[ \t>]*(?<fence>`{3,}|~{3,})[^]*?^[ \t>]*\k<fence>/,
    /(?<ticks>`+)[^]*?\k<ticks>/,
    /\\[^]/,
    /\$\$(?<display>[^]+?)\$\$/,
    /\$(?<inline>(?:\\[^]|[^$\\\n]|\n(?!\n))+)\$/,
    /(?<stray>\$)/,
  ]
    .map((pattern) => pattern.source)
    .join("|"),
  "gm",
);

function render(piece, { display, inline, stray }) {
  if (stray) throw new Error("a dollar sign opens a formula that is never closed");
  if (!display && !inline) return piece;
  const mathml = temml.renderToString(display ?? inline, { displayMode: Boolean(display), throwOnError: true });
  // Markdown is still read between inline tags.
  const inert = mathml.replace(/[*_|[\]\\`~'\n]/g, (character) => `&#${character.charCodeAt(0)};`);
  return display ? `<span class="formula">${inert}</span>` : inert;
}

function visit(items) {
  for (const { Chapter: chapter } of items) {
    if (!chapter) continue;
    chapter.content = chapter.content.replace(PIECE, (piece, ...rest) => {
      try {
        return render(piece, rest.at(-1));
      } catch (error) {
        console.error(`${chapter.source_path}: ${piece}: ${error.message}`);
        process.exit(1);
      }
    });
    visit(chapter.sub_items);
  }
}

if (process.argv[2] !== "supports") {
  const [, book] = JSON.parse(readFileSync(0, "utf8"));
  visit(book.items);
  console.log(JSON.stringify(book));
}
