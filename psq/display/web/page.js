// The explorer on a web page, where the address holds its settings.

const TRACKING = /^(utm_.*|fbclid|gclid|highlight)$/; // what others add to a link
const PAUSE = 400; // ms between changes of the address: browsers refuse over 100 in 30 s

// The settings that the address gives, and a sentence for each part of it that is set aside.
function readAddress(setup) {
  const controls = Object.values(setup.groups).flat(), query = new URLSearchParams(location.search);
  const settings = { ...setup.paper }, faults = [];
  for (const name of new Set(query.keys())) {
    const control = controls.find((c) => c.name === name), texts = [...new Set(query.getAll(name))];
    if (control) {
      try {
        if (texts.length > 1) throw new RangeError(`${name} is given more than once.`);
        settings[name] = readNumber(texts[0], control, name);
      } catch (error) {
        faults.push(`${error.message} It starts at the paper's ${settings[name]}.`);
      }
    } else if (!TRACKING.test(name)) {
      faults.push(`${quoted(name)} is not one of ${controls.map((c) => c.name).join(", ")}.`);
    }
  }
  return [settings, faults];
}

function openPage(root, setup) {
  const banner = element("div", { role: "alert" });
  let unwritten = null, resting = false, isRewritten = false, pressing = false;

  function write() {
    if (!unwritten) return;
    const address = new URL(location.href);
    const own = Object.entries(unwritten).filter(([name, value]) => value !== setup.paper[name]);
    address.search = new URLSearchParams(own);
    unwritten = null;
    if (address.href !== location.href) history.replaceState(history.state, "", address);
  }

  function writeThenRest() {
    resting = unwritten !== null;
    if (resting) setTimeout(writeThenRest, PAUSE);
    write();
  }

  function read() {
    const [settings, faults] = readAddress(setup);
    const heading = element("strong", {}, "Part of this page's address was set aside");
    const lines = faults.map((fault) => element("p", {}, fault));
    banner.replaceChildren(faults.length ? part("address", "div", {}, heading, ...lines) : "");
    unwritten = null;
    isRewritten = false;
    return settings;
  }

  // A move rewrites the address, and so ends its faults. The banner outstays a press, though:
  // its going would shift the slider from under the hand.
  function dropBanner() {
    if (isRewritten && !pressing) banner.replaceChildren();
  }
  root.addEventListener("pointerdown", () => {
    pressing = true;
    afterPress(() => {
      pressing = false;
      dropBanner();
    });
  });

  root.append(banner);
  const follow = explorer(root, setup, read(), (settings) => {
    isRewritten = true;
    dropBanner();
    unwritten = settings;
    if (!resting) writeThenRest();
  });
  // A link takes the latest settings into the history. After Back or Forward, the address rules.
  addEventListener("click", (event) => event.target.closest("a") && write(), true);
  addEventListener("popstate", () => follow(read(), true));
  addEventListener("pageshow", (event) => event.persisted && follow(read(), true));
}
