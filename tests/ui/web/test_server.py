"""The server's guards and limits."""
import http.client
import json
import os
import signal
import socket
import subprocess
import tempfile
import unittest
from pathlib import Path

from serving import EXAMPLES, RAVEL, Server, endless_test, example


def request(server, method, path, body=None, **changes):
    headers = {"Host": f"127.0.0.1:{server.port}", "Origin": server.url[:-1], "Content-Type": "application/json"}
    headers.update({name.replace("_", "-"): value for name, value in changes.items()})
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    try:
        connection.request(method, path, body, {name: value for name, value in headers.items() if value is not None})
        response = connection.getresponse()
        return response.status, response.read().decode(), response.headers
    finally:
        connection.close()


def ask(server, text, **question):
    body = json.dumps({"ask": "state", "program": {"name": "test.litmus", "text": text}, **question})
    return json.loads(request(server, "POST", "/api/ask", body)[1].strip().split("\n")[-1])


class Guards(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.server = Server("--timeout", "0.3")

    @classmethod
    def tearDownClass(cls):
        assert cls.server.stop() == 0

    def test_it_listens_on_loopback_only(self):
        rows = [line.split() for line in Path("/proc/net/tcp").read_text().splitlines()[1:]]
        listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{self.server.port:04X}")]
        self.assertEqual(listening, [f"0100007F:{self.server.port:04X}"])

    def test_a_second_server_cannot_share_the_port(self):
        second = subprocess.run([RAVEL, "serve", "--port", str(self.server.port)], capture_output=True, timeout=30)
        self.assertEqual(second.returncode, 2)
        self.assertIn(b"--port", second.stderr)

    def test_requests_are_refused(self):
        cases = [
            (200, "GET", "/", {"Origin": None}),
            (200, "GET", "/", {"Origin": None, "Host": "localhost:1"}),
            (403, "GET", "/start.json", {"Origin": None, "Host": "other.invalid"}),
            (403, "GET", "/", {"Origin": None, "Host": "localhost.other.invalid"}),
            (403, "POST", "/api/ask", {"Origin": "http://other.invalid"}),
            (403, "POST", "/api/ask", {"Origin": "null"}),
            (403, "POST", "/api/ask", {"Origin": None}),
            (404, "GET", "/../../../examples/aarch64/MP.litmus", {}),
            (404, "GET", f"/{EXAMPLES}/aarch64/MP.litmus", {}),
            (405, "PUT", "/", {}),
            (411, "POST", "/api/ask", {"Transfer_Encoding": "chunked"}),
            (413, "POST", "/api/ask", {"Content_Length": str(17 << 20)}),
            (415, "POST", "/api/ask", {"Content_Type": "text/plain"}),
            (415, "POST", "/api/ask", {"Content_Encoding": "gzip"}),
        ]
        for status, method, path, headers in cases:
            with self.subTest(method=method, path=path, headers=headers):
                self.assertEqual(request(self.server, method, path, **headers)[0], status)

    def test_a_long_head_is_refused(self):
        self.assertEqual(request(self.server, "GET", "/", **{f"X{i}": "x" * 1000 for i in range(50)})[0], 400)

    def test_the_body_of_a_refused_request_is_not_read_as_another(self):
        inner = f"GET / HTTP/1.1\r\nHost: 127.0.0.1:{self.server.port}\r\n\r\n"
        with socket.create_connection(("127.0.0.1", self.server.port)) as connection:
            connection.sendall(f"POST / HTTP/1.1\r\nHost: x\r\nContent-Length: {len(inner)}\r\n\r\n{inner}".encode())
            with connection.makefile() as replies:
                self.assertEqual(replies.read().count("HTTP/1.1"), 1)

    def test_the_page_may_load_nothing_from_elsewhere(self):
        self.assertIn("default-src 'none'", request(self.server, "GET", "/")[2]["Content-Security-Policy"])

    def test_a_model_is_never_a_file(self):
        with tempfile.NamedTemporaryFile("w", suffix=".cat") as model:
            model.write("acyclic po | rf | co | fr\n")
            model.flush()
            for question in ("state", "search", "why", "fences"):
                self.assertIn("error", ask(self.server, example("aarch64/MP"), ask=question, model=model.name))

    def test_bad_questions_get_errors(self):
        for body in ("", "{", "[]", '{"ask":7}', "[" * 100000, '{"ask":"state","program":{"name":"","elf":"*"}}'):
            with self.subTest(body=body[:50]):
                self.assertIn("error", json.loads(request(self.server, "POST", "/api/ask", body)[1]))
        for question in ({"take": 99}, {"trace": "nonsense"}, {"run": [{"kind": "break", "place": "nowhere"}]},
                         {"model": "tso"}, {"model": "flowing", "topology": "[["}, {"ask": "what"}):
            with self.subTest(question=question):
                self.assertIn("error", ask(self.server, example("aarch64/MP"), **question))
        self.assertIn("state", ask(self.server, example("aarch64/MP")))

    def test_a_search_stops_at_the_time_limit(self):
        self.assertIn("time limit", ask(self.server, endless_test(), ask="search")["findings"]["cuts"])

    def test_a_search_stops_at_the_memory_limit(self):
        server = Server("--max-memory", "4M")
        self.addCleanup(server.stop)
        self.assertIn("memory limit", ask(server, endless_test(), ask="search")["findings"]["cuts"])

    def workers(self):
        ask(self.server, example("aarch64/MP"))
        tasks = Path(f"/proc/{self.server.process.pid}/task")
        workers = [int(child) for task in tasks.iterdir() for child in (task / "children").read_text().split()]
        self.assertTrue(workers)
        return workers

    def test_a_worker_that_hangs_is_replaced(self):
        for worker in self.workers():
            os.kill(worker, signal.SIGSTOP)
        self.assertIn("time limit", ask(self.server, example("aarch64/MP"))["error"]["message"])
        self.assertIn("state", ask(self.server, example("aarch64/MP")))

    def test_it_starts_with_its_file(self):
        server = Server("--model", "pop", EXAMPLES / "aarch64/LB.litmus")
        self.addCleanup(server.stop)
        start = json.loads(request(server, "GET", "/start.json")[1])
        self.assertEqual((start["program"]["text"], start["model"]), (example("aarch64/LB"), "pop"))

    def test_a_worker_can_open_no_file(self):
        for worker in self.workers():
            self.assertRegex(Path(f"/proc/{worker}/limits").read_text(), r"Max open files +0 +0 ")

    def test_every_model_of_every_architecture_runs_to_an_end(self):
        for name in ("aarch64/MP", "arm/MP", "power/MP", "riscv/MP", "x86/n6"):
            for model in ask(self.server, example(name))["models"]:
                with self.subTest(name=name, model=model):
                    self.assertEqual(ask(self.server, example(name), model=model, run=[])["state"]["status"], "final")
