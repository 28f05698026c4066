// Cuts a long element into pages. Browsers can do that, but they cannot number each driver's pages apart.
// The element holds blocks, marked `.block`, which are kept whole. What wraps them, such as a table with its head,
// is repeated on each page that has one of its blocks.
const MM = 96 / 25.4;
export const PAGE_HEIGHT = 244 * MM; // What Letter, which is shorter than A4, leaves between the margins and the footer.

const blocksOf = (flow) => [...flow.querySelectorAll(".block")];

function halveText(first, second) {
  const text = first.textContent;
  const middle = text.length >> 1;
  const cut = ["\n", " "].map((gap) => text.lastIndexOf(gap, middle) + 1).find((at) => at > middle / 2) ?? middle;
  first.textContent = text.slice(0, cut);
  second.textContent = text.slice(cut);
}

function halveItems(first, second) {
  second.replaceChildren(second.firstChild, ...[...first.children].slice((first.children.length + 1) >> 1));
}

// A block that is too tall for a page goes on in a copy of itself, with half of its tallest text or table of items.
function halve(block) {
  const partsOf = (whole) => [...whole.querySelectorAll(".typed, .items")];
  const divisible = (part) => part.offsetHeight >= block.offsetHeight / 4 && (part.matches(".typed") || part.children.length > 2);
  const [tallest] = partsOf(block).filter(divisible).sort((a, b) => b.offsetHeight - a.offsetHeight);
  if (!tallest) return false;
  const rest = block.cloneNode(true);
  const second = partsOf(rest)[partsOf(block).indexOf(tallest)];
  (tallest.matches(".items") ? halveItems : halveText)(tallest, second);
  // Goods and notes are listed once.
  for (const part of rest.querySelectorAll("[data-label], .notes > *")) if (part !== second) part.replaceChildren();
  block.after(rest);
  return true;
}

function copyAround(node, kept) {
  if (node.matches(".block")) return kept.has(node) ? [node] : [];
  if (!node.querySelector(".block")) return [node.cloneNode(true)];
  if (![...kept].some((block) => node.contains(block))) return [];
  const copy = node.cloneNode(false);
  copy.append(...[...node.children].flatMap((child) => copyAround(child, kept)));
  return [copy];
}

// `flow` must be in the document, at the paper's width. `repeated` is the most that the wrapping takes of a later page.
export function cutIntoPages(flow, repeated) {
  if (flow.offsetHeight <= PAGE_HEIGHT) return [flow];
  const tooTall = (block) => block.offsetHeight > 0.75 * PAGE_HEIGHT;
  while (blocksOf(flow).filter(tooTall).map(halve).includes(true));
  const boxes = blocksOf(flow).map((block) => block.getBoundingClientRect());
  const starts = [0];
  let foot = flow.getBoundingClientRect().top + PAGE_HEIGHT;
  for (const [k, box] of boxes.entries()) {
    if (box.bottom <= foot || k === starts.at(-1)) continue;
    // The last block, such as the return to the depot, gets no page to itself.
    const alone = k === boxes.length - 1 && k - 1 > starts.at(-1) && box.bottom - boxes[k - 1].top < PAGE_HEIGHT - repeated;
    starts.push(alone ? k - 1 : k);
    foot = boxes[starts.at(-1)].top + PAGE_HEIGHT - repeated;
  }
  const blocks = blocksOf(flow);
  return starts.flatMap((start, page) => copyAround(flow, new Set(blocks.slice(start, starts[page + 1]))));
}
