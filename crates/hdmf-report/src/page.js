
const search = document.getElementById("search");
const nodes = [...document.querySelectorAll("#tree details")];

// A node's own line and facts, without the labels or the path, which repeats the names above it.
function ownText(node) {
  const [, ...values] = node.children[1].querySelectorAll("dd");
  const attributes = [...node.children[1].querySelectorAll("dt")].filter((label) => label.textContent[0] === "@");
  return [node.children[0], ...attributes, ...values].map((part) => part.textContent).join("\n").toLowerCase();
}

function* above(node) {
  for (let parent = node.parentElement; parent.id !== "tree"; parent = parent.parentElement) yield parent;
}

function filter() {
  const query = search.value.trim().toLowerCase();
  let count = 0;
  for (const node of nodes) {
    node.searchText ??= ownText(node);
    const path = node.children[1].children[1].textContent.toLowerCase();
    const isMatch = query !== "" && (node.searchText.includes(query) || (query.includes("/") && path.endsWith(query)));
    const parents = [...above(node)];
    node.className = isMatch ? "match" : "";
    node.open = query === "" && node === nodes[0];
    node.hidden = query !== "" && !isMatch && !parents.some((parent) => parent.classList.contains("match"));
    if (!isMatch) continue;
    count += 1;
    for (const parent of parents) {
      parent.hidden = false;
      parent.open = true;
      parent.classList.add("above");
    }
  }
  document.getElementById("matches").textContent = query && `${count} ${count === 1 ? "match" : "matches"}`;
}

function reveal(hash) {
  const node = document.getElementById(hash.slice(1));
  if (!nodes.includes(node)) return;
  search.value = "";
  filter();
  for (const opened of [node, ...above(node)]) opened.open = true;
  node.scrollIntoView();
}

search.addEventListener("input", filter);
document.getElementById("expand").addEventListener("click", () => nodes.forEach((node) => (node.open = true)));
document.getElementById("collapse").addEventListener("click", () => nodes.forEach((node, at) => (node.open = at === 0)));
document.addEventListener("click", (event) => reveal(event.target.closest("a")?.hash ?? ""));
reveal(location.hash);
