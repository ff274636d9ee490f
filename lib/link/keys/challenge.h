// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "link/keys/sealer.h"
#include "link/wire/parameters.h"

// How the handshake travels: a challenge in Connection Parameters, and a frame that answers it.

namespace gr::hamnet70::link {

/// The digipeater's side.
class Challenger
{
public:
    /// The handshake covers these parameters, which hold an offer, and both callsigns.
    Challenger(Address digipeater,
               const Key& own_secret,
               Address client,
               const Key& client_key,
               Parameters parameters);

    /// With the challenge. They are sent unchanged each time.
    const Parameters& parameters() const { return d_parameters; }
    const Key& client_key() const { return d_client_key; }
    /// Nothing unless the frame is an answer by the holder of the client's key.
    std::optional<Sealer> check(const Frame& answer) const;

private:
    Parameters d_parameters;
    Key d_client_key;
    NoiseHandshake d_handshake;
};

struct KeyAnswer {
    Frame frame;
    Sealer sealer;
};

/// The client's side, for a Connection Parameters frame with an offer and a challenge. Nothing if
/// it was made for another key, or has been altered. It may still be a replay: only a sealed frame
/// proves that the digipeater is there.
std::optional<KeyAnswer>
answer_challenge(const Frame& frame, const Parameters& parameters, const Key& own_secret);

bool is_key_answer(const Frame& frame);

} // namespace gr::hamnet70::link
