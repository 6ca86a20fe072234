// The keyboard's shortcuts.

const SHORTCUTS = {p: "play", s: "step"}

// A lesson's step moves the pictures, and one that slides under a resting pointer is not being pointed at.
let pointing = true

// The picture that has the focus, or is under the pointer, or that a lesson is talking about, or else the first.
function pictureAtHand() {
  const within = (card) => card?.querySelector(".enlarge")
  const hovered = pointing ? document.querySelector(".card:hover") : null
  const button = within(document.activeElement.closest(".card")) ?? within(hovered)
  const {spotlight} = document.documentElement.dataset
  const taught = spotlight && (document.querySelector(`.enlarge[data-value="${spotlight}"]`) ? spotlight : "drawer")
  return button?.dataset.value ?? taught ?? document.querySelector(".enlarge").dataset.value
}

function pictureBeside(enlarged, step) {
  const names = [...document.querySelectorAll(".enlarge")].map((button) => button.dataset.value)
    .filter((name) => name !== "drawer" || document.documentElement.dataset.tab !== "lessons")
  return names.at((names.indexOf(enlarged) + step) % names.length)
}

function listenToKeys(send, slotOf) {
  document.addEventListener("pointermove", () => { pointing = true })
  document.addEventListener("click", ({target}) => { pointing = !target.closest("[data-send=teach]") })
  document.addEventListener("keydown", (event) => {
    const {target, key} = event, {enlarged} = document.documentElement.dataset
    if (key === "Escape") return send("dismiss")
    if (key === "Enter" && target.type === "search") return send("enter", "", slotOf(target))
    const typing = target.matches("input:not([type=range], [type=checkbox], [type=file]), textarea")
    if (typing || event.ctrlKey || event.metaKey || event.altKey) return
    const step = enlarged && !target.matches("input, select") && {ArrowLeft: -1, ArrowRight: 1}[key]
    const letter = key?.toLowerCase()
    if (Object.hasOwn(SHORTCUTS, letter)) send(SHORTCUTS[letter])
    else if (letter === "f") send("enlarge", enlarged ?? pictureAtHand())
    else if (step) send("leaf", pictureBeside(enlarged, step))
    else return
    // A menu that has the focus would take the letter for the first of an entry.
    event.preventDefault()
  })
}
