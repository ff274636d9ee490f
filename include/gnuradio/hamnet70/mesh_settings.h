// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace gr::hamnet70 {

/// The settings of a mesh_node. Only `key_file` and `call` have no default.
struct MeshSettings {
    /// 64 hex digits, from `hamnet70 mesh keygen`. Each node needs its own, and keeps its state
    /// beside it, so the folder must be writable. For a simulation, "temporary" makes a key that
    /// lasts as long as the block.
    std::string key_file;
    /// The station's callsign.
    std::string call;
    /// "licensed" puts callsigns on every packet and never sends or forwards encryption.
    /// "unlicensed" encrypts.
    std::string mode = "licensed";
    /// Addresses (hex, base58 or umsh:n:) of nodes that may name themselves by a hint. Others are
    /// learnt.
    std::vector<std::string> peers;
    /// Private channels. They are numbered from 0, and `channels` follow them.
    std::vector<std::string> channel_key_files;
    /// Names of channels that are open to all, or umsh:cs: and umsh:ck: URIs. With no channel of
    /// either kind: "public".
    std::vector<std::string> channels;
    /// How many repeaters a flood of ours may cross, 0 to 15.
    unsigned flood_hops = 5;
    /// Whether to flood a beacon on starting, from which others learn our key and a route.
    bool announce = true;

    /// Whether to forward other nodes' packets.
    bool repeat = true;
    /// Flood packets with a region code need one of these, such as "SJC". "*" is any.
    std::vector<std::string> regions;
    /// Given to flood packets that have no region code. Empty for none.
    std::string default_region;
    /// Carry no flood packet that lacks a region code.
    bool bridge = false;
    /// Flood only what was heard at least this well, in dB.
    std::optional<double> min_snr_db;
    /// The same in dBm. It needs the RSSI offset.
    std::optional<double> min_rssi_dbm;
    /// Turns dBFS into dBm. Without it no RSSI threshold applies, not even a packet's.
    std::optional<double> rssi_offset_db;
    /// Skip the flood checks at the last hint of a source route, as later UMSH does.
    bool last_hint_is_routed = false;
    /// Entries in the duplicate cache, at least 32.
    unsigned cache_size = 256;

    /// In Hz, as in the Transmitter.
    double symbol_rate_hz = 100e3;
    /// The seconds that two radios' buffers add to a packet's airtime. All delays scale with
    /// it, so every node of a mesh needs the same: that of its slowest radio.
    double turnaround_s = 0.04;
    /// Seconds of silence after a frame heard, while its sender's radio turns back to receiving.
    double reply_delay_s = 0.01;
    /// How frames are sent, as `hamnet70 modcods` names it. Any is received, but the delays scale
    /// with the airtime, so every node of a mesh needs the same.
    std::string modcod = "qpsk";

    /// Send every flood on, however many neighbours have been heard to do so. That suits the
    /// only link to stations that never transmit.
    bool never_give_up = false;
    /// The shortest contention window, in the times within which two repeaters collide. Two that
    /// hear a packet equally well collide with a chance of 2 / contention. The same on every node.
    double contention = 50;
    /// False leaves out what UMSH does not describe, such as the search for a callsign.
    bool extensions = true;
};

} // namespace gr::hamnet70
