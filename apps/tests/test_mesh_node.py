# SPDX-License-Identifier: GPL-3.0-or-later
"""`mesh node` on the simulated channel, where every packet travels as IQ samples."""

import json
import os
import pathlib
import signal
import socket
import sys
import unittest

from harness import PATIENCE_S, PROGRAM, SystemTest, grcc, run, wait_until


class MeshNodes(SystemTest):
    # All timeouts scale with this, so a busy machine does not look like a lost packet.
    turnaround_s = 0.25

    def setUp(self):
        super().setUp()
        self.air = self.start_air("--esn0", 15)
        self.keys = [run(PROGRAM, "mesh", "keygen", self.folder / f"{position}.key").stdout.strip()
                     for position in range(3)]

    def command(self, position, *options):
        return [PROGRAM, "mesh", "node", "--key-file", self.folder / f"{position}.key",
                "--call", f"n{position}call", "--radio", self.air.radio(position),
                "--turnaround", self.turnaround_s, "--contention", 5, *options]

    def node(self, position, *options):
        return self.start(*self.command(position, *options)).wait_for("is on the mesh")

    def send(self, lines, *options):
        """Runs node 0 until it has sent the lines. Returns its status and reports."""
        result = run(*self.command(0, "--json", "--exit-when-sent", *options), input=lines)
        events = [json.loads(line) for line in result.stdout.splitlines()]
        return result.returncode, [event for event in events if "line" in event]

    def texts(self, node, count):
        def heard():
            messages = [event for event in node.json_lines() if "text" in event]
            return len(messages) >= count and messages
        return wait_until(heard, f"{count} messages")

    def test_the_outer_nodes_of_three_exchange_acknowledged_messages(self):
        middle, last = self.node(1, "--json"), self.node(2, "--json")
        status, reports = self.send("first\r\nsecond\x1b[2J\n", "--to", self.keys[2])
        self.assertEqual((status, [report["event"] for report in reports]),
                         (0, ["acknowledged"] * 2))
        messages = self.texts(last, 2)
        self.assertEqual([message["text"] for message in messages], ["first", "second\\x1b[2J"])
        for message in messages:
            self.assertEqual((message["from"], message["callsign"], message["repeaters"]),
                             (self.keys[0], "N0CALL", 1))
        self.assertEqual(middle.stop(signal.SIGINT), 0)
        self.assertNotIn("first", middle.stdout())
        self.assertIn("forwarded=", middle.stderr())

    def test_without_the_middle_node_they_are_out_of_range(self):
        self.turnaround_s = 0.005
        last = self.node(2)
        status, reports = self.send("anyone?\n", "--to", self.keys[2])
        self.assertEqual((status, reports[0]["reason"]), (1, "no_ack"))
        self.assertEqual(last.stdout(), "")

    def test_a_killed_node_is_not_taken_for_a_replay(self):
        peer = self.node(1, "--json", "--mode", "unlicensed")
        lines = self.folder / "lines"
        lines.write_text(f"@{self.keys[1]} again\n")
        for count in (1, 2):
            sender = self.start("sh", "-c", f'exec "$@" < {lines}', "sh",
                                *self.command(0, "--mode", "unlicensed", "--blind"))
            sender.wait_for("line 1 delivered").stop(signal.SIGKILL)
            self.assertEqual(len(self.texts(peer, count)), count)

    def test_lines_go_to_the_channel_or_to_a_station_and_bad_ones_are_reported(self):
        peer = self.node(1)
        status, reports = self.send(
            f"cq\n\n@N9CALL hi\n{'x' * 100_000}\n@{self.keys[1][:8]} last",
            "--peer", self.keys[1], "--no-extensions")
        self.assertEqual(status, 1)
        self.assertEqual(
            {report["line"]: report.get("reason", report["event"]) for report in reports},
            {1: "sent", 3: "unknown_station", 4: "message_too_long", 5: "acknowledged"})
        peer.wait_for("cq").wait_for("last")
        self.assertRegex(peer.stdout(), rf"N0CALL {self.keys[0][:8]} on channel 0 \(direct.*: cq\n")

    def test_a_station_that_was_heard_is_found_by_its_callsign(self):
        go = self.folder / "go"
        run("mkfifo", go)
        first = self.start("sh", "-c", f'exec "$@" <> {go}', "sh", *self.command(0))
        first.wait_for("is on the mesh")
        second = self.node(1)
        first.wait_for("(beacon)")
        go.write_text("@n1call hello\n")
        first.wait_for("line 1 delivered")
        second.wait_for("to us")

    def test_a_station_that_came_first_is_found_traced_and_remembered(self):
        self.node(1, "--no-beacon"), self.node(2, "--no-beacon")
        result = run(*self.command(0, "--exit-when-sent", "--no-beacon"), input="/trace n2call\n")
        self.assertRegex(result.stdout, r"answered by N2CALL .*\n  N1CALL heard N2CALL at 12.7 dB "
                                        r"or more\n  we heard N1CALL at 1\d.\d dB\n")
        result = run(*self.command(0, "--exit-when-sent", "--no-beacon"), input="/heard\n")
        self.assertRegex(result.stdout, r"N2CALL +\d+ s ago +1 repeater +1\d dB +\w{44} \(pinned")

    def test_each_line_may_name_its_channel_with_an_ldpc_modcod_under_a_carrier(self):
        self.air.control("--esn0", 4, "--carrier", "21.3k,10")
        options = "--channel", "public", "--channel", "club", "--modcod", "qpsk-1/2"
        self.node(1, "--no-beacon", *options)
        last = self.node(2, "--no-beacon", "--json", *options)
        _, reports = self.send("#clbu typo\n#Club hello\n", "--no-beacon", *options)
        self.assertEqual([(report.get("reason"), report.get("repeated")) for report in reports],
                         [("unknown_channel", None), (None, True)])
        message, = self.texts(last, 1)
        self.assertEqual((message["channel_name"], message["text"]), ("club", "hello"))

    def test_programs_and_a_terminal_talk_through_a_running_node(self):
        path = self.folder / "node.sock"
        self.node(0, "--socket", path, "--no-beacon")
        peer = self.node(1, "--json", "--no-beacon", "--no-repeat")
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        program, bystander = (self.enterContext(socket.socket(socket.AF_UNIX)) for _ in range(2))
        for client in program, bystander:
            client.settimeout(PATIENCE_S)
            client.connect(str(path))
        program.sendall(
            b"hello\n" + json.dumps({"to": self.keys[1], "text": "one", "id": 5}).encode())
        program.shutdown(socket.SHUT_WR)
        with program.makefile() as answers, bystander.makefile() as overheard:
            error, report = json.loads(answers.readline()), json.loads(answers.readline())
            self.assertEqual(json.loads(overheard.readline()), report)
        self.assertEqual((error["event"], error["line"], error["reason"]),
                         ("failed", 1, "bad_request"))
        self.assertEqual((report["event"], report["line"], report["id"]), ("acknowledged", 2, 5))

        chat = run(PROGRAM, "mesh", "chat", "--socket", path,
                   input="/mgs secret\n@N1CALL two\n/heard\n")
        self.assertEqual(chat.returncode, 1)
        for text in "line 1 failed: unknown_command", "line 2 delivered", "1 station heard":
            self.assertIn(text, chat.stdout)
        self.assertEqual([(message["type"], message["text"]) for message in self.texts(peer, 2)],
                         [("unicast_ack_requested", "one"), ("unicast_ack_requested", "two")])

    def test_the_grc_example_is_a_working_station(self):
        example = pathlib.Path(os.environ["HAMNET70_SOURCE"], "examples", "mesh_node.grc")
        compiled = grcc(self.folder, example)
        self.assertEqual(compiled.returncode, 0, compiled.stdout + compiled.stderr)
        peer = self.node(1)
        self.start(sys.executable, self.folder / "mesh_station.py", "--air-socket", self.air.socket,
                   "--key-file", self.folder / "0.key", "--cq-interval-ms", 500)
        peer.wait_for("CQ CQ")


if __name__ == "__main__":
    unittest.main()
