// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/hamnet70/counting_block.h>
#include <gnuradio/hamnet70/mesh_settings.h>

namespace gr::hamnet70 {

/// The way to a node. With neither repeaters nor flood hops it is a direct neighbour.
struct mesh_route {
    std::string to;               //!< its public key, as 64 hex digits
    std::vector<std::string> via; //!< the repeaters in order, each as the start of its key
    unsigned flood_hops = 0;      //!< how far a packet floods behind them
};

/// A station that has been heard, and its last packet.
struct mesh_station {
    std::string key;         //!< in hex; only its start for a neighbour that was merely overheard
    std::string address;     //!< the same in base58
    std::string callsign;    //!< empty if it gave none
    bool pinned = false;     //!< messages for the callsign go to this key, whoever else claims it
    bool rival = false;      //!< the callsign is pinned to another key, or claimed by one too
    double last_heard_s = 0; //!< how long ago
    unsigned repeaters = 0;
    std::optional<double> esn0_db; //!< of the last hop
    std::optional<double> rssi_dbm;
};

/// A UMSH mesh node: it sends and receives messages, and repeats those of others. It needs a
/// frequency of its own, apart from any digipeater.
///
/// - `frame_in`, `activity`: from the Receiver's `out` and `activity` (carrier sense).
/// - `frame_out`: to the Transmitter.
/// - `send`: text, as from a Message Edit Box. It goes to channel 0 or, written as "@N1CALL hello",
///   to that station. Or a payload PDU with the optional keys `to` (an address, as 32 bytes or
///   text) or `call` (a callsign), `channel` (its number or name; with a destination, a blind
///   unicast), `broadcast`, `ack` (default true), `text` (the payload is UTF-8 text) and `id`.
///   `ping` sends an echo request instead, and `who` asks who is in earshot.
/// - `text`: each text message as "N1CALL: hello", for a Message Debug or a Message Edit Box.
/// - `received`: payload PDUs with the keys `type`, `from`, `text`, `repeaters`, `proven` and,
///   where known, `address`, `callsign`, `rival_of` (the other key with that callsign), `channel`,
///   `channel_name`, `esn0_db` and `rssi_dbm`.
/// - `report`: a dictionary for each message sent: `id`, `result` (acknowledged, answered, sent or
///   failed), `elapsed_s`, after a failure `reason`, after a flood `repeated`, and for a ping
///   `from`, `callsign`, `round_trip_s`, `hops` and `esn0_db`. If nothing is connected here,
///   failures are logged.
class HAMNET70_API mesh_node : public counting_block
{
public:
    using sptr = std::shared_ptr<mesh_node>;

    /// Throws std::invalid_argument naming a bad setting, or std::runtime_error if a key or state
    /// file cannot be read, the frame counter cannot be stored, or another node is using the key.
    static sptr make(const MeshSettings& settings);

    /// The node's address, as 64 hex digits.
    virtual std::string public_key() const = 0;
    /// The routes that it has learnt and that have not expired.
    virtual std::vector<mesh_route> routes() const = 0;

    /// The node's address as UMSH's tools write it: 44 base58 digits.
    virtual std::string address() const = 0;
    /// The names of its channels, by number. A secret one may have none.
    virtual std::vector<std::string> channels() const = 0;
    /// Who has been heard, in this run or an earlier one. The latest comes first.
    virtual std::vector<mesh_station> stations() const = 0;
    /// Whether a key is pinned to the callsign, or has claimed it.
    virtual bool knows(const std::string& callsign) const = 0;
    /// Frees a callsign for a new key. False if it was not known.
    virtual bool forget(const std::string& callsign) = 0;
    /// What the operator should look into, a sentence each.
    virtual std::vector<std::string> problems() const = 0;
};

} // namespace gr::hamnet70
