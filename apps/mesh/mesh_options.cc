// SPDX-License-Identifier: GPL-3.0-or-later
#include "mesh/mesh_options.h"

namespace gr::hamnet70::app {

void add_mesh_options(Options& options, MeshSettings& settings)
{
    options.group("Identity and keys")
        .text("key-file", "FILE", settings.key_file, "this node's private key, from 'mesh keygen'")
        .text("call", "CALL", settings.call, "this station's callsign")
        .text("mode", "MODE", settings.mode, "licensed (callsigns, no encryption) or unlicensed")
        .texts("peer", "ADDRESS", settings.peers, "a node that may name itself by a short hint")
        .texts("channel-key-file", "FILE", settings.channel_key_files, "join a private channel")
        .texts("channel", "NAME", settings.channels,
               "join a channel that is open to all, or one given as a umsh: URI")
        .group("Repeater")
        .texts("region", "REGION", settings.regions,
               "flood packets with a region code need one of these; * is any")
        .text("default-region", "REGION", settings.default_region,
              "give this to flood packets without one")
        .flag("bridge", settings.bridge, "carry no flood packet that lacks a region code")
        .quantity("min-snr", "DB", settings.min_snr_db, "flood only what was heard this well")
        .quantity("min-rssi", "DBM", settings.min_rssi_dbm,
                  "flood only what was heard this strongly")
        .flag("last-hint-is-routed", settings.last_hint_is_routed,
              "skip the flood checks at the last hint of a source route, as later UMSH does");
}

} // namespace gr::hamnet70::app
