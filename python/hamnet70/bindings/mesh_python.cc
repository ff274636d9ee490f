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
transmitter's in. send takes payload PDUs (keys: to, call, channel, broadcast, ack, text, ping,
who, id), report says how each ended, and received gives the messages for this node.

key_file: 64 hex digits, from 'hamnet70 mesh keygen'; the node keeps its state beside it
call: the station's callsign
mode: "licensed" (callsigns, no encryption) or "unlicensed"
peers: addresses (hex, base58 or umsh:n:) of nodes that may name themselves by a hint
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
modcod: how frames are sent, as 'hamnet70 modcods' names it; the same on every node
never_give_up: send every flood on, however many neighbours have done so
contention: the shortest contention window, in collision times; the same on every node
extensions: False leaves out what UMSH does not describe)";

using Texts = std::vector<std::string>;
using Number = std::optional<double>;

/// The parameters are MeshSettings' fields, in their order.
template <typename... Field>
auto constructor_of()
{
    return py::init([](Field... fields) { return mesh_node::make({ std::move(fields)... }); });
}

py::list stations_of(const mesh_node& node)
{
    py::list list;
    for (const mesh_station& each : node.stations())
        list.append(py::dict("key"_a = each.key, "address"_a = each.address,
                             "callsign"_a = each.callsign, "pinned"_a = each.pinned,
                             "rival"_a = each.rival, "last_heard_s"_a = each.last_heard_s,
                             "repeaters"_a = each.repeaters, "esn0_db"_a = each.esn0_db,
                             "rssi_dbm"_a = each.rssi_dbm));
    return list;
}

py::list routes_of(const mesh_node& node)
{
    py::list list;
    for (const mesh_route& each : node.routes())
        list.append(
            py::dict("to"_a = each.to, "via"_a = each.via, "flood_hops"_a = each.flood_hops));
    return list;
}

} // namespace

void bind_mesh(py::module& module)
{
    const MeshSettings defaults;
    bind_block<mesh_node>(module, "mesh_node", mesh_node_doc)
        .def(constructor_of<std::string, std::string, std::string, Texts, Texts, Texts, unsigned,
                            bool, bool, Texts, std::string, bool, Number, Number, Number, bool,
                            unsigned, double, double, double, std::string, bool, double, bool>(),
             "key_file"_a, "call"_a, py::kw_only(), "mode"_a = defaults.mode, "peers"_a = Texts{},
             "channel_key_files"_a = Texts{}, "channels"_a = Texts{},
             "flood_hops"_a = defaults.flood_hops, "announce"_a = defaults.announce,
             "repeat"_a = defaults.repeat, "regions"_a = Texts{}, "default_region"_a = "",
             "bridge"_a = defaults.bridge, "min_snr"_a = py::none(), "min_rssi"_a = py::none(),
             "rssi_offset"_a = py::none(), "last_hint_is_routed"_a = defaults.last_hint_is_routed,
             "cache_size"_a = defaults.cache_size, "symbol_rate"_a = defaults.symbol_rate_hz,
             "turnaround"_a = defaults.turnaround_s, "reply_delay"_a = defaults.reply_delay_s,
             "modcod"_a = defaults.modcod, "never_give_up"_a = defaults.never_give_up,
             "contention"_a = defaults.contention, "extensions"_a = defaults.extensions)
        .def("public_key", &mesh_node::public_key, "The node's address, as 64 hex digits.")
        .def("address", &mesh_node::address, "The node's address, as 44 base58 digits.")
        .def("channels", &mesh_node::channels, "The names of its channels, by number.")
        .def("stations", &stations_of, "Who has been heard, the latest first: a list of dicts.")
        .def("routes", &routes_of, "The routes that it has learnt: a list of dicts.")
        .def("knows", &mesh_node::knows, "callsign"_a, "Whether a key goes by this callsign.")
        .def("forget", &mesh_node::forget, "callsign"_a, "Frees a callsign for a new key.");
}
