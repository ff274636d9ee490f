// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/radio/radio_commands.h"

#include "blocks/common/pdu.h"
#include "common/require.h"
#include "common/text.h"

#include <fmt/format.h>

namespace gr::hamnet70 {
namespace {

constexpr std::array command_keys{ "freq",      "tx_freq",    "gain",      "rx_gain",
                                   "tx_gain",   "gain_mode",  "ppm",       "freq_correction",
                                   "dc_offset", "iq_balance", "direction", "chan",
                                   "shift_hz",  "backoff_db", "listen_to" };

/// A pair of a key and a value, or gr-uhd's old tuple, is a dictionary of one.
Metadata as_dictionary(const pmt::pmt_t& message)
{
    pmt::pmt_t dict = message;
    if (pmt::is_pair(message) && pmt::is_symbol(pmt::car(message)))
        dict = pmt::list1(message);
    else if (pmt::is_tuple(message) && pmt::length(message) >= 2)
        dict = pmt::list1(pmt::cons(pmt::tuple_ref(message, 0), pmt::tuple_ref(message, 1)));
    const auto command = Metadata::parse(dict);
    require(command.has_value(), "it must be a dictionary, or a pair of a key and a value");
    for (pmt::pmt_t rest = command->dict(); pmt::is_pair(rest); rest = pmt::cdr(rest)) {
        const pmt::pmt_t key = pmt::caar(rest);
        const std::string name = pmt::is_symbol(key) ? pmt::symbol_to_string(key) : "";
        require(std::find(command_keys.begin(), command_keys.end(), name) != command_keys.end(),
                fmt::format("a running radio takes no '{}', only {}", printable(name),
                            fmt::join(command_keys, ", ")));
    }
    return *command;
}

template <typename Setting>
void take_number(const Metadata& command, const char* key, Setting& setting)
{
    if (!command.has(key))
        return;
    require(command.number(key).has_value(), fmt::format("{} must be a number", key));
    setting = *command.number(key);
}

void take_complex(const Metadata& command, const char* key, std::complex<double>& setting)
{
    if (pmt::is_complex(command.get(key)))
        setting = pmt::to_complex(command.get(key));
    else
        take_number(command, key, setting);
}

} // namespace

void obey_radio_command(const pmt::pmt_t& message,
                        double present_rx_gain_db,
                        io::RadioControls& controls)
{
    const Metadata command = as_dictionary(message);
    const std::string direction = to_upper(command.text("direction").value_or(""));
    require(!command.has("direction") || direction == "RX" || direction == "TX",
            "direction must be RX or TX");
    require(command.integer("chan").value_or(0) <= 0, "chan must be 0: there is one channel");

    if (direction == "RX" && command.has("freq"))
        controls.tx_frequency_hz = controls.sending_hz();
    take_number(command, "freq",
                direction == "TX" ? controls.tx_frequency_hz : controls.frequency_hz);
    take_number(command, "tx_freq", controls.tx_frequency_hz);
    take_number(command, "ppm", controls.ppm);
    take_number(command, "freq_correction", controls.ppm);

    const std::optional<double> rx_gain_before_db = controls.rx_gain_db;
    if (command.has("gain_mode")) {
        require(command.flag("gain_mode").has_value(), "gain_mode must be true or false");
        controls.rx_gain_db =
            *command.flag("gain_mode") ? std::nullopt : std::optional(present_rx_gain_db);
    }
    take_number(command, "gain", direction == "TX" ? controls.tx_gain_db : controls.rx_gain_db);
    take_number(command, "rx_gain", controls.rx_gain_db);
    take_number(command, "tx_gain", controls.tx_gain_db);
    if (controls.rx_gain_db != rx_gain_before_db)
        controls.lna_gain_db.reset();
    take_complex(command, "dc_offset", controls.trim.dc);
    take_complex(command, "iq_balance", controls.trim.iq);

    take_number(command, "shift_hz", controls.shift_hz);
    take_number(command, "backoff_db", controls.backoff_db);
    if (const auto station = command.integer("listen_to"))
        controls.listening_to = static_cast<uint64_t>(*station);
}

} // namespace gr::hamnet70
