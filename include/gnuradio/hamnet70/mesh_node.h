// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>
#include <gnuradio/hamnet70/mesh_settings.h>

namespace gr::hamnet70 {

//! The way to a node. With neither repeaters nor flood hops it is a direct neighbour.
struct mesh_route {
    std::string to;               //!< its public key, as 64 hex digits
    std::vector<std::string> via; //!< the repeaters in order, each as the start of its key
    unsigned flood_hops = 0;      //!< how far a packet floods behind them
};

/*!
 * \brief A UMSH mesh node: it sends and receives messages, and repeats those of others.
 * \ingroup hamnet70
 *
 * Connect the receiver's `out` to `frame_in`, its `activity` to `activity`, and `frame_out` to
 * the transmitter's `in`.
 *
 * `send` takes a payload PDU with the optional keys `to` (a public key: 32 bytes, or a symbol of
 * hex digits), `channel` (its number), `broadcast`, `ack` (default true), `text` (the payload is
 * the body of a text message) and `id`. With neither `to` nor `broadcast` it goes to channel 0.
 *
 * `report` gives one dictionary for each: `id`, `result` (acknowledged, sent or failed),
 * `elapsed_s`, and after a failure `reason`.
 *
 * `received` gives payload PDUs with the keys `type`, `from`, `text`, `repeaters` and, where
 * known, `callsign`, `channel`, `esn0_db` and `rssi_dbm`.
 */
class HAMNET70_API mesh_node : public counting_block
{
public:
    using sptr = std::shared_ptr<mesh_node>;

    //! Throws std::invalid_argument naming a bad setting, or std::runtime_error if a key file
    //! cannot be read, the frame counter cannot be stored, or another node is using the key.
    static sptr make(const MeshSettings& settings);

    //! The node's address, as 64 hex digits.
    virtual std::string public_key() const = 0;
    //! The routes that it has learnt and that have not expired.
    virtual std::vector<mesh_route> routes() const = 0;
};

} // namespace gr::hamnet70
