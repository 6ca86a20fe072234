// A button with data-copy="id" copies that element's text.

document.addEventListener("click", async ({target}) => {
  const button = target.closest("[data-copy]")
  if (!button) return
  const source = document.getElementById(button.dataset.copy)
  let copied = await navigator.clipboard?.writeText(source.textContent).then(() => true, () => false)
  if (!copied) {  // A class's server, on plain HTTP, has no clipboard API.
    getSelection().selectAllChildren(source)
    copied = document.execCommand("copy")
  }
  button.textContent = copied ? "Copied" : "Press Ctrl-C"
  setTimeout(() => { button.textContent = "Copy" }, 2000)
})
