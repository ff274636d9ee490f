// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <optional>
#include <string>

namespace gr::hamnet70 {

//! How a radio block keys an amplifier or a relay for each burst.
struct ptt_config {
    //! `rigctld:HOST:PORT`, `rts:DEVICE`, `dtr:DEVICE`, `gpio:CHIP:LINE`, `usrp-gpio:[BANK:]PIN`
    //! or a HackRF's `antenna-power`. `,inverted` may follow a pin. Empty or `none` keys nothing.
    //! If keying fails, nothing is sent.
    std::string line;
    std::optional<double> lead_s; //!< seconds from keying to the signal; 0.02 unless given
    std::optional<double> tail_s; //!< seconds from its end to releasing; 0.005 unless given
};

} // namespace gr::hamnet70
