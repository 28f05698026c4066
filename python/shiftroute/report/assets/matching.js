// Which stops a search means. Words match in any order, whatever their case, accents and punctuation.
const PLAIN_LETTERS = { ß: "ss", æ: "ae", œ: "oe", ø: "o", ł: "l", đ: "d", ı: "i", ς: "σ" };

function wordsOf(text) {
  const plain = text.replace(/['’´`]/g, "").normalize("NFKD").toLowerCase().replace(/\p{M}/gu, "");
  return plain.replace(/[ßæœøłđıς]/g, (letter) => PLAIN_LETTERS[letter]).match(/[\p{L}\p{N}]+/gu) ?? [];
}

// Returns a function from what was typed to the stops that match, best first.
export function createMatcher(stops, notesOf) {
  const entries = stops.map((stop) => ({ stop, name: wordsOf(stop.name).join(" "), notes: wordsOf(notesOf(stop)).join(" ") }));
  return (typed) => {
    const words = wordsOf(typed);
    if (words.length === 0) return [];
    // A word may run over gaps in the text, so that "bs11ab" finds "BS1 1AB".
    const beginnings = words.map((word) => new RegExp(`(^| )${[...word].join(" ?")}`, "u"));
    const holds = (text, k) => text.includes(words[k]) || beginnings[k].test(text);
    const rank = ({ name }) =>
      [
        name.replaceAll(" ", "") === words.join(""),
        words.every((word) => name.split(" ").includes(word)),
        beginnings.every((beginning) => beginning.test(name)),
        words.every((_, k) => holds(name, k)),
        words.some((_, k) => holds(name, k)),
        true,
      ].indexOf(true);
    return entries
      .filter(({ name, notes }) => words.every((_, k) => holds(name, k) || holds(notes, k)))
      .map((entry) => ({ ...entry, rank: rank(entry) }))
      .sort((a, b) => a.rank - b.rank || a.name.length - b.name.length)
      .map(({ stop }) => stop);
  };
}
