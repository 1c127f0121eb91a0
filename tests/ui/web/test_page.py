"""The page, in headless Chromium. With RAVEL_SCREENSHOT=docs/explorer.png, it also renews the manual's picture."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import Select, WebDriverWait

from serving import Server, endless_test, example

C_PROGRAM = """\
#include <pthread.h>
volatile int data, flag;
void *writer(void *unused) {
  data = 1;
  flag = 1;
  return unused;
}
int main(void) {
  pthread_t thread;
  pthread_create(&thread, 0, writer, 0);
  pthread_join(thread, 0);
  return 0;
}
"""


def start_browser():
    options = webdriver.ChromeOptions()
    # Chromium's sandbox does not start as root, as in CI. No name resolves, so it reaches only the test's server.
    for flag in ("headless=new", "no-sandbox", "disable-gpu", "disable-dev-shm-usage", "no-proxy-server",
                 "disable-background-networking", "disable-component-update",
                 "host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"):
        options.add_argument(f"--{flag}")
    options.ignore_local_proxy_environment_variables()
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    return webdriver.Chrome(service=Service("/usr/bin/chromedriver"), options=options)


class PageTest(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server()
        cls.addClassCleanup(cls.server.stop)
        cls.browser = start_browser()
        cls.addClassCleanup(cls.browser.quit)

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.visit(self.server.url)

    def tearDown(self):
        self.assertEqual(self.browser.get_log("browser"), [])

    def visit(self, url):
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride",
                                     {"width": 1440, "height": 810, "deviceScaleFactor": 1, "mobile": False})
        self.browser.get(url)
        self.settle()

    def wait(self, condition):
        WebDriverWait(self.browser, 90, poll_frequency=0.03).until(lambda _: condition())

    def settle(self):
        self.wait(lambda: self.all("body[aria-busy=false]"))

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def text(self, selector):
        script = "return [...document.querySelectorAll(arguments[0])].map((e) => e.textContent).join('\\n')"
        return self.browser.execute_script(script, selector)

    def click(self, selector, containing=""):
        next(e for e in self.all(selector) if containing in e.get_attribute("textContent")).click()
        self.settle()

    def press(self, *keys):
        webdriver.ActionChains(self.browser).send_keys(*keys).perform()
        self.settle()

    def choose(self, selector, value):
        Select(self.all(selector)[0]).select_by_value(value)
        self.press(Keys.ESCAPE)
        self.settle()

    def upload(self, *paths):
        self.all("#file")[0].send_keys("\n".join(map(str, paths)))
        self.wait(lambda: paths[0].name in self.text("#file-name"))
        self.settle()

    def write(self, name, text):
        (self.folder / name).write_text(text)
        return self.folder / name

    def search(self):
        self.click("#search")
        self.wait(lambda: self.all(".summary"))


class Page(PageTest):
    def test_click_to_the_weak_outcome_undo_and_reopen_the_link(self):
        for access in ("W y=1", "R y=1", "R x=0", "W x=1"):
            self.click(".instance .transition", access)
        self.assertIn("1:X0=1; 1:X1=0;", self.text("#status.final.target"))
        self.assertIn("fr", self.text("#graph .fr"))

        self.click("#undo")
        self.assertIn("W x=1", self.text(".transition"))
        state, link = self.text("main"), self.browser.current_url
        self.browser.switch_to.new_window("tab")
        self.visit(link)
        self.assertEqual(self.text("main"), state)
        self.press(Keys.RIGHT)
        self.assertTrue(self.all("#status.target"))

    def test_a_search_lists_outcomes_whose_rows_open_their_witness(self):
        self.search()
        self.assertEqual(len(self.all("#answer tr")), 4)
        self.click("#answer tr.target button")
        self.assertIn("1:X0=1; 1:X1=0;", self.text("#status.final"))
        self.press(Keys.HOME, "0", "0")
        self.assertEqual(len(self.all("#trace li")), 2)

    def test_a_search_shows_progress_and_can_be_cancelled(self):
        self.upload(self.write("endless.litmus", endless_test()))
        self.click("#search")
        self.wait(lambda: self.text("#count") != "0 states")
        self.click("#cancel")
        self.wait(lambda: "interrupted" in self.text(".summary.cut"))

    def test_why_and_fences(self):
        self.press("f")
        self.wait(lambda: self.all("#answer .primary"))
        self.click("#answer .primary")
        self.assertIn("STLR", self.text("#stage"))
        self.press("w")
        self.wait(lambda: "armv8.cat" in self.text("#answer"))

    def test_store_buffers_hold_their_own_transitions(self):
        self.choose("#examples", "x86/iwp2.3.a-amd4.litmus")
        self.click(".transition", "W x=1")
        self.click(".part.buffer .transition")
        self.assertIn("x=1", self.text(".part.memory"))

    def test_errors_are_shown_in_the_editor(self):
        self.all("#text")[0].send_keys(Keys.CONTROL, Keys.END, Keys.NULL, "/\\ 1:W99=0")
        self.wait(lambda: "W99" in self.text("#error"))
        self.assertIn("W99", self.text("#backdrop .wrong"))

    def test_links_that_released_versions_made_still_open(self):
        for row in Path(__file__).with_name("released_links.tsv").read_text().splitlines()[1:]:
            _, fragment, steps, status = row.split("\t")
            with self.subTest(status):
                self.browser.get("about:blank")
                self.visit(self.server.url + fragment)
                self.assertEqual(self.text("#error"), "")
                self.assertEqual(len(self.all("#trace li")), int(steps))
                self.assertIn(status, self.text("#status"))

    def test_a_damaged_link_says_so(self):
        self.visit(self.browser.current_url[:-30])
        self.wait(lambda: "damaged" in self.text("#error"))

    def test_names_and_comments_stay_text(self):
        markup = "</text><img/src=x>&amp;"
        text = example("aarch64/MP").replace("AArch64 MP", f"AArch64 {markup} (* {markup} *)")
        self.upload(self.write("markup.litmus", text))
        self.press("c")
        for part in ("#status", "#backdrop", "#graph .title"):
            self.assertIn(markup, self.text(part))
        self.assertEqual(len(self.all("img")), 1)

    def test_an_elf_file_stops_at_a_source_line(self):
        source = self.write("flag.c", C_PROGRAM)
        subprocess.run(["aarch64-linux-gnu-gcc", "-O1", "-g", "flag.c", "-o", "flag"], cwd=self.folder, check=True)
        self.upload(self.folder / "flag", source)
        self.click("#gutter div", "5")
        self.click("#run")
        self.assertIn("Stopped at flag.c:5", self.text("#status"))
        self.assertIn("flag = 1", self.text("#backdrop .active"))
        state = self.text("#stage")
        link = self.browser.current_url
        self.browser.get("about:blank")
        self.visit(link)
        self.assertEqual(self.text("#stage"), state)

    def test_a_restart_is_told_apart(self):
        self.choose("#examples", "aarch64/CoRR.litmus")
        self.press("2", "0", "0")
        self.assertIn("LDR W1", self.text(".instance.restarted"))

    def test_speculation_is_told_apart(self):
        self.choose("#examples", "aarch64/MP+dmb.sy+ctrl.litmus")
        self.search()
        self.click(".transition", "R x=0")
        self.assertIn("R x=0", self.text(".instance.speculative .performed"))
        self.click(".transition", "W x=1")
        if "RAVEL_SCREENSHOT" in os.environ:
            self.browser.save_screenshot(os.environ["RAVEL_SCREENSHOT"])
