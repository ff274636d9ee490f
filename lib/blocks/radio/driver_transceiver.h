// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/radio/driver_blocks.h"
#include "blocks/radio/radio_ports.h"
#include "io/radio/stream_radio.h"

namespace gr::hamnet70 {

/// A driver's blocks, and the radio that feeds and drains them.
struct DriverRadio {
    DriverBlocks blocks;
    std::shared_ptr<io::StreamRadio> radio;
    RadioPortsConfig ports;

    /// Checks the config, then opens the driver.
    DriverRadio(const driver_config& config, OpenDriver& open);

    /// Adds the driver's blocks to the inside of a transceiver.
    void wire(gr::hier_block2& transceiver) const;
};

template <typename Interface>
std::shared_ptr<Interface>
make_driver_transceiver(const std::string& name, const driver_config& config, OpenDriver& open)
{
    const DriverRadio driver(config, open);
    auto block =
        gnuradio::make_block_sptr<TransceiverOf<Interface>>(name, driver.radio, driver.ports);
    driver.wire(*block);
    return block;
}

} // namespace gr::hamnet70
