document.addEventListener("click", async ({ target }) => {
  if ("print" in target.dataset) print();
  if (!target.dataset.copy) return;
  // The clipboard is closed to pages on plain HTTP, other than localhost.
  try {
    await navigator.clipboard.writeText(target.dataset.copy);
    target.textContent = "Copied";
  } catch {
    prompt("Copy this link:", target.dataset.copy);
  }
});
