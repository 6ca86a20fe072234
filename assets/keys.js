// The keyboard's shortcuts.

const SHORTCUTS = {p: "play", s: "step"}

// The picture that has the focus, or is under the pointer, or else the first.
function pictureAtHand() {
  const within = (card) => card?.querySelector(".enlarge")
  const button = within(document.activeElement.closest(".card")) ?? within(document.querySelector(".card:hover"))
  return (button ?? document.querySelector(".enlarge")).dataset.value
}

function pictureBeside(enlarged, step) {
  const names = [...document.querySelectorAll(".enlarge")].map((button) => button.dataset.value)
    .filter((name) => name !== "drawer" || document.documentElement.dataset.tab !== "lessons")
  return names.at((names.indexOf(enlarged) + step) % names.length)
}

function listenToKeys(send, slotOf) {
  document.addEventListener("keydown", (event) => {
    const {target, key} = event, {enlarged} = document.documentElement.dataset
    if (key === "Escape") return send("dismiss")
    if (key === "Enter" && target.type === "search") return send("enter", "", slotOf(target))
    const typing = target.matches("input:not([type=range], [type=checkbox], [type=file]), textarea")
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return
    const step = enlarged && !target.matches("input, select") && {ArrowLeft: -1, ArrowRight: 1}[key]
    if (SHORTCUTS[key]) send(SHORTCUTS[key])
    else if (key === "f") send("enlarge", enlarged ?? pictureAtHand())
    else if (step) send("enlarge", pictureBeside(enlarged, step))
    else return
    // A menu that has the focus would take the letter for the first of an entry.
    event.preventDefault()
  })
}
