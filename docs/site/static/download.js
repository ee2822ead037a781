// A page on disk may neither fetch a file nor save it: its browser would show the file in the
// page's place. It may run a script, though. So publish.py puts beside each file a script that
// calls this function with the file's name, and its bytes in Base64.
function saveFile(name, base64) {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

document.addEventListener("click", (event) => {
  const link = event.target.closest("a[download]");
  if (link?.protocol !== "file:") return;
  event.preventDefault();
  const script = Object.assign(document.createElement("script"), { src: `${link.href.split("#")[0]}.js` });
  script.onerror = () => open(link.href); // a book that was copied without the scripts
  document.head.append(script);
});
