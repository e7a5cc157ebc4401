// Reads a pasted list of places and their hubs. It takes all of the list, or none of it.

const SEPARATORS = ["\t", ";", ","];
const HEADING = /^"?(its |home |parent )?hub([ _]?(id|code|name))?"?$/i;

const folded = (word) => word.trim().replace(/^"(.*)"$/, "$1").toLowerCase();

/** Return pairs of ids. `names` maps each id to its name. Throw an Error that names a bad line. */
export function readAllocation(text, names) {
  const places = [...names].filter(([id]) => id !== "");
  const meant = (word) => {
    if (word.trim() && names.has(word.trim())) return [word.trim()];
    return places.filter((each) => each.map(folded).includes(folded(word))).map(([id]) => id);
  };
  const hubs = new Map();
  for (const [at, line] of text.split("\n").entries()) {
    if (!line.replace(/[\s,;]/g, "")) continue;
    // A name may hold a comma, so each way to cut the line in two is tried.
    const cuts = [...line.matchAll(SEPARATORS.find((each) => line.includes(each)) ?? /$^/g)].map(
      ({ index }) => [line.slice(0, index), line.slice(index + 1)],
    );
    const pairs = cuts.flatMap(([place, hub]) =>
      meant(place).flatMap((id) => meant(hub).map((other) => [id, other])),
    );
    if (!pairs.length && !hubs.size && cuts.some(([, hub]) => HEADING.test(hub.trim()))) continue;
    const refusal = (fault) => new Error(`Line ${at + 1}, “${line.trim()}”, ${fault}`);
    if (pairs.length > 1) throw refusal("could mean several places. Use their ids.");
    if (!pairs.length)
      throw refusal("is not a place and its hub. Give two places, by id or by name.");
    const [[place, hub]] = pairs;
    if ((hubs.get(place) ?? hub) !== hub) throw refusal("gives that place a second hub. Keep one.");
    hubs.set(place, hub);
  }
  for (const hub of hubs.values()) {
    if ((hubs.get(hub) ?? hub) !== hub)
      throw new Error(`${names.get(hub)} is a hub, so it serves itself. Drop its line, or that hub.`);
  }
  if (!hubs.size) throw new Error("The list is empty. Paste a place and its hub on each line.");
  return [...hubs];
}
