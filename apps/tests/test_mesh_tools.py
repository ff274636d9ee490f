# SPDX-License-Identifier: GPL-3.0-or-later
"""`mesh keygen`, `mesh explain` and `sim mesh`."""

import json
import os
import pathlib
import unittest

from harness import PROGRAM, SystemTest, run

# The first test key of RFC 8032.
SEED = "9d61b19deffd5a60ba844af492ec2cc44449c5697b326919703bac031cae7f60"
PUBLIC = "d75a980182b10ab7d54bfed3c964073a0ee172f3daa62325af021a68f707511a"


class MeshTools(SystemTest):
    def key_file(self, digits=SEED, name="node.key"):
        (self.folder / name).write_text(digits + "\n")
        return self.folder / name

    def explain(self, packet, *options, key=SEED):
        result = run(PROGRAM, "mesh", "explain", packet, "--json",
                     "--key-file", self.key_file(key), *options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return json.loads(result.stdout)

    def test_keygen_makes_a_private_file_and_never_replaces_one(self):
        path = self.folder / "new.key"
        public = run(PROGRAM, "mesh", "keygen", path, umask=0).stdout
        self.assertRegex(path.read_text(), r"\A[0-9a-f]{64}\n\Z")
        self.assertEqual(path.stat().st_mode & 0o777, 0o600)
        self.assertEqual(run(PROGRAM, "mesh", "keygen", path).returncode, 1)
        self.assertEqual(run(PROGRAM, "mesh", "keygen", "--show", path).stdout, public)
        self.assertNotEqual(run(PROGRAM, "mesh", "keygen", self.folder / "2.key").stdout, public)

    def test_keygen_shows_the_ed25519_public_key(self):
        shown = run(PROGRAM, "mesh", "keygen", "--show", self.key_file())
        self.assertEqual(shown.stdout, PUBLIC + "\n")
        shown = run(PROGRAM, "mesh", "keygen", "--show", self.key_file(), "--format", "uri")
        self.assertEqual(shown.stdout, "umsh:n:FVen3X669xLzsi6N2V91DoiyzHzg1uAgqiT8jZ9nS96Z\n")

    @unittest.skipUnless("HAMNET70_VECTORS" in os.environ, "needs the published vectors")
    def test_explain_opens_the_published_packets(self):
        vectors = json.loads(
            pathlib.Path(os.environ["HAMNET70_VECTORS"], "umsh.json").read_text())
        channel = self.key_file(vectors["channel_key"], "channel.key")
        for example in vectors["packets"]:
            answer = self.explain(
                example["packet"], "--mode", "unlicensed", "--peer", vectors["node_a_public"],
                "--channel-key-file", channel, key=vectors["node_b_private"])
            self.assertEqual((answer["payload"], answer["forward"]), (example["payload"], None))

    def test_explain_shows_the_fields_and_the_rewritten_packet(self):
        answer = self.explain("D1 40 aabbcc 112233 80 0000000a 20 ff 68 01020304",
                              "--mode=unlicensed")
        self.assertEqual(answer["type"], "unicast")
        self.assertEqual(answer["flood_hops"], {"remaining": 4, "accumulated": 0})
        self.assertEqual(answer["frame_counter"], 10)
        self.assertEqual(answer["options"][0]["name"], "trace_route")
        self.assertIsNone(answer["payload"])
        self.assertEqual(answer["forward"], "d131aabbcc112233800000000a22d75aff6801020304")
        self.assertEqual(answer["reason"], "forwarded")

    def test_explain_is_licensed_by_default(self):
        self.assertEqual(self.explain("d140aabbcc112233800000000a01020304")["reason"], "encrypted")
        self.assertEqual(self.explain("c140112233")["reason"], "no_operator_callsign")
        self.assertEqual(self.explain("c140112233425cac", "--call", "d9k")["forward"],
                         "c131112233425cac321eab")

    def test_explain_takes_the_repeaters_policy(self):
        def reason(*options):
            return self.explain("c140112233425cac727853", *options)["reason"]
        self.assertEqual(reason("--region", "sjc", "--min-snr", 9), "forwarded")
        self.assertEqual(reason("--region", "MFR"), "region_mismatch")
        self.assertEqual(reason("--region=*", "--min-snr", 9, "--snr", 8), "snr_too_low")

    def test_explain_does_not_call_a_broadcast_authentic(self):
        answer = self.explain("c0112233ff010203")
        self.assertEqual((answer["payload"], answer["body"]), (None, "010203"))

    def test_explain_gives_nulls_and_a_reason_for_a_malformed_packet(self):
        for packet, reason in [("", "truncated"), ("c1", "truncated"), ("xyz", "not_hex"),
                               ("00112233", "bad_version"), ("c0" * 300, "too_long")]:
            answer = self.explain(packet)
            self.assertEqual(answer.pop("reason"), reason)
            self.assertEqual(set(answer.values()), {None})
            self.assertLessEqual({"payload", "forward"}, set(answer))

    def test_explain_stores_nothing_and_is_readable_without_json(self):
        result = run(PROGRAM, "mesh", "explain", "c140112233421eab", "--key-file", self.key_file())
        self.assertRegex(result.stdout, r"option +4 operator_callsign D9K\n")
        self.assertEqual(os.listdir(self.folder), ["node.key"])

    def test_explain_names_what_is_wrong_with_its_options(self):
        for options, status, text in [
                ([], 2, "key file"), (["--key-file", self.folder / "none"], 1, "none"),
                (["--key-file", self.key_file("abc", "short.key")], 1, "64 hex digits"),
                (["--key-file", self.key_file(), "--peer", "abc"], 2, "peer"),
                (["--key-file", self.key_file(), "--mode", "hybrid"], 2, "mode")]:
            result = run(PROGRAM, "mesh", "explain", "c0112233", *options)
            self.assertEqual((result.returncode, result.stdout), (status, ""))
            self.assertIn(text, result.stderr)

    def test_sim_reports_both_protocols(self):
        command = [PROGRAM, "sim", "mesh", "--topology", "grid", "--nodes", 9, "--messages", 20]
        lines = [json.loads(line) for line in run(*command, "--json").stdout.splitlines()]
        self.assertEqual([line["protocol"] for line in lines], ["umsh", "plain_flooding"])
        self.assertEqual(lines[0]["delivered"], 20)
        self.assertRegex(run(*command, check=True).stdout, r"delivered +100.0%")
        self.assertEqual(run(PROGRAM, "sim", "mesh", "--nodes", 1).returncode, 2)


if __name__ == "__main__":
    unittest.main()
