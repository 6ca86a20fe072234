// The browser's half of kposterior_dashboard/page/controls/receiver.py. Returns the handler of its requests for chunks.

const PASTED = "kposterior-pasted"

function offerUploads(send) {
  let file = null, number = 0

  function offer(chosen, role = "") {
    file = chosen
    if (!["groups", "attributes"].includes(role)) document.getElementById("top").scrollIntoView()
    send("offer", {number: ++number, name: file.name, size: file.size, role})
  }

  document.addEventListener("change", ({target}) => {
    if (!target.dataset.upload || !target.files.length) return
    offer(target.files[0], target.dataset.upload)
    target.value = ""  // so that the same file can be chosen again once it is mended
  })
  const pasted = document.getElementById("pasted")
  pasted.value ||= recall("sessionStorage", PASTED) ?? ""
  pasted.addEventListener("input", () => remember("sessionStorage", PASTED, pasted.value))
  document.getElementById("read-pasted").addEventListener("click", () => offer(new File([pasted.value], "Pasted text")))
  document.getElementById("to-reading").addEventListener("click", () => {
    const options = document.querySelector("[data-slot=reading]")
    options.scrollIntoView({block: "nearest"})
    options.querySelector("input, select").focus({preventScroll: true})
  })
  for (const name of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(name, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return
      event.preventDefault()
      document.body.toggleAttribute("data-dropping", name === "dragover")
      if (name === "drop" && event.dataTransfer.files.length) offer(event.dataTransfer.files[0])
    })
  }

  return async (wanted) => {
    if (wanted.number !== number) return
    const data = await file.slice(wanted.start, wanted.end).arrayBuffer().catch(() => null)
    if (data) send("chunk", {number: wanted.number, data})
    else send("unreadable", file.name)
  }
}
