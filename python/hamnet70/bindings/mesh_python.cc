// SPDX-License-Identifier: GPL-3.0-or-later
#include "binding.h"

#include <gnuradio/hamnet70/mesh_node.h>

namespace py = pybind11;
using namespace pybind11::literals;
using namespace gr::hamnet70;

namespace {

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
    BlockBinding<mesh_node>(module, "mesh_node")
        .init_from<MeshSettings>(
            std::tuple(FIELD(key_file), FIELD(call)),
            std::tuple(FIELD(mode), FIELD(peers), FIELD(channel_key_files), FIELD(channels),
                       FIELD(flood_hops), FIELD(announce), FIELD(repeat), FIELD(regions),
                       FIELD(default_region), FIELD(bridge), FIELD_AS(min_snr, min_snr_db),
                       FIELD_AS(min_rssi, min_rssi_dbm), FIELD_AS(rssi_offset, rssi_offset_db),
                       FIELD(last_hint_is_routed), FIELD(cache_size),
                       FIELD_AS(symbol_rate, symbol_rate_hz), FIELD_AS(turnaround, turnaround_s),
                       FIELD_AS(reply_delay, reply_delay_s), FIELD(modcod), FIELD(never_give_up),
                       FIELD(contention), FIELD(extensions)))
        .def("public_key", &mesh_node::public_key)
        .def("address", &mesh_node::address)
        .def("channels", &mesh_node::channels)
        .def("stations", &stations_of)
        .def("routes", &routes_of)
        .def("knows", &mesh_node::knows, "callsign"_a)
        .def("problems", &mesh_node::problems)
        .def("forget", &mesh_node::forget, "callsign"_a);
}
