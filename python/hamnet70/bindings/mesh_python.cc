// SPDX-License-Identifier: GPL-3.0-or-later
#include "bind_block.h"

#include <gnuradio/hamnet70/mesh_node.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

constexpr const char* mesh_node_doc =
    R"(A UMSH mesh node: it sends and receives messages, and repeats those of others.

Connect the receiver's out to frame_in, its activity to activity, and frame_out to the
transmitter's in. send takes payload PDUs (keys: to, channel, broadcast, ack, text, id), report
says how each ended, and received gives the messages for this node.

key_file: 64 hex digits, from 'hamnet70 mesh keygen'; the frame counter is kept beside it
call: the station's callsign
mode: "licensed" (callsigns, no encryption) or "unlicensed"
peers: public keys, in hex, of nodes that may name themselves by a hint
channel_key_files, channels: private and open channels, numbered in this order; else "public"
flood_hops: how many repeaters a flood of ours may cross, 0 to 15
announce: flood a beacon on starting
repeat: forward other nodes' packets
regions: flood packets with a region code need one of these; '*' is any
default_region: given to flood packets without a region code
bridge: carry no flood packet that lacks a region code
min_snr, min_rssi: flood only what was heard this well, in dB and dBm
rssi_offset: dB to add to dBFS to get dBm; without it no RSSI threshold applies
last_hint_is_routed: skip the flood checks at the last hint of a source route
cache_size: entries in the duplicate cache
symbol_rate: the transmitter's, in Hz
turnaround: seconds that two radios add to a packet's airtime; the same on every node
reply_delay: seconds of silence after each frame heard
modcod: how frames are sent, as 'hamnet70 modcods' names it; the same on every node)";

using Texts = std::vector<std::string>;
using Number = std::optional<double>;

/// The parameters are MeshSettings' fields, in their order.
template <typename... Field>
auto constructor_of()
{
    return py::init([](Field... fields) { return mesh_node::make({ std::move(fields)... }); });
}

} // namespace

void bind_mesh(py::module& module)
{
    const MeshSettings defaults;
    bind_block<mesh_node>(module, "mesh_node", mesh_node_doc)
        .def(constructor_of<std::string, std::string, std::string, Texts, Texts, Texts, unsigned,
                            bool, bool, Texts, std::string, bool, Number, Number, Number, bool,
                            unsigned, double, double, double, std::string>(),
             "key_file"_a, "call"_a, py::kw_only(), "mode"_a = defaults.mode, "peers"_a = Texts{},
             "channel_key_files"_a = Texts{}, "channels"_a = Texts{},
             "flood_hops"_a = defaults.flood_hops, "announce"_a = defaults.announce,
             "repeat"_a = defaults.repeat, "regions"_a = Texts{}, "default_region"_a = "",
             "bridge"_a = defaults.bridge, "min_snr"_a = py::none(), "min_rssi"_a = py::none(),
             "rssi_offset"_a = py::none(), "last_hint_is_routed"_a = defaults.last_hint_is_routed,
             "cache_size"_a = defaults.cache_size, "symbol_rate"_a = defaults.symbol_rate_hz,
             "turnaround"_a = defaults.turnaround_s, "reply_delay"_a = defaults.reply_delay_s,
             "modcod"_a = defaults.modcod)
        .def("public_key", &mesh_node::public_key, "The node's address, as 64 hex digits.");
}
