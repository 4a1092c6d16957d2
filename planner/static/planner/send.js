document.addEventListener("click", async (event) => {
  const { target } = event;
  if (target.dataset.confirm && !confirm(target.dataset.confirm)) event.preventDefault();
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
