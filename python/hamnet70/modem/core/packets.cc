// SPDX-License-Identifier: GPL-3.0-or-later
#include "core.h"

#include "phy/rx/receiver.h"
#include "phy/tx/transmitter.h"

#include <fmt/core.h>

namespace gr::hamnet70::arrays {
namespace {

py::list modcods()
{
    py::list rows;
    for (const phy::Modcod modcod : phy::all_modcods)
        rows.append(py::make_tuple(
            modcod->name, modcod->max_frame_bytes,
            std::round(100 * phy::threshold_db(modcod, modcod->max_frame_bytes)) / 100,
            phy::net_bits_per_symbol(modcod)));
    return rows;
}

Array<phy::Sample> modulate(const std::vector<std::pair<std::string, std::string>>& frames,
                            double sample_rate_hz,
                            double symbol_rate_hz,
                            double offset_hz)
{
    std::vector<phy::Packet> packets;
    for (const auto& [frame, modcod] : frames) {
        const std::string argument = fmt::format("frames[{}]", packets.size());
        packets.push_back(
            { from_python(frame), header_for(argument, frame.size(), modcod).modcod });
    }
    return to_array(without_gil([&] {
        return phy::Transmitter({ sample_rate_hz, symbol_rate_hz, offset_hz }).burst(packets);
    }));
}

py::dict fields_of(phy::HeardPacket packet)
{
    using namespace py::literals;
    phy::Samples taps;
    std::vector<double> delays_s;
    for (const auto& [delay_s, gain] : packet.channel.taps) {
        taps.push_back(gain);
        delays_s.push_back(delay_s);
    }
    const phy::SignalReport& signal = packet.signal;
    return py::dict("ok"_a = packet.ok, "frame"_a = to_python(packet.frame),
                    "frame_bytes"_a = packet.frame_bytes, "modcod"_a = signal.modcod->name,
                    "time_s"_a = signal.time_s, "duration_s"_a = signal.duration_s,
                    "esn0_db"_a = signal.esn0_db, "cfo_hz"_a = signal.cfo_hz,
                    "level_dbfs"_a = signal.level_dbfs,
                    "symbols"_a = to_array(std::move(packet.symbols)),
                    "soft_bits"_a = to_array(std::move(packet.soft_bits)),
                    "channel"_a = to_array(std::move(packet.channel.gain)),
                    "taps"_a = to_array(taps), "tap_delays_s"_a = to_array(delays_s));
}

/// Lets Ctrl-C end a long call.
void obey_signals()
{
    const py::gil_scoped_acquire held;
    if (PyErr_CheckSignals() != 0)
        throw py::error_already_set();
}

py::list demodulate(const Array<phy::Sample>& array,
                    double sample_rate_hz,
                    double symbol_rate_hz,
                    double offset_hz)
{
    constexpr size_t piece_samples = 1 << 20;
    const phy::SampleView samples = view_of(array);
    std::vector<phy::HeardPacket> heard;
    without_gil([&] {
        phy::Receiver receiver(
            { sample_rate_hz, symbol_rate_hz, offset_hz },
            { .on_packet = [&](const phy::HeardPacket& packet) { heard.push_back(packet); } });
        for (size_t at = 0; at < samples.size(); at += piece_samples) {
            if (at > 0)
                obey_signals();
            receiver.process(samples.subspan(at, std::min(piece_samples, samples.size() - at)));
        }
        receiver.flush();
    });
    py::list packets;
    for (phy::HeardPacket& packet : heard)
        packets.append(fields_of(std::move(packet)));
    return packets;
}

} // namespace

void bind_packets(py::module_& module)
{
    module.attr("default_amplitude") = phy::TransmitterConfig().amplitude;
    module.def("modcods", modcods).def("modulate", modulate).def("demodulate", demodulate);
}

} // namespace gr::hamnet70::arrays
