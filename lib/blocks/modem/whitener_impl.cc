// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/whitener.h>

#include "blocks/modem/pdu_stage.h"
#include "phy/format/whitening.h"

namespace gr::hamnet70 {
namespace {

class whitener_impl : public PduStage<whitener>
{
public:
    whitener_impl() : gr::block("whitener", no_streams(), no_streams()) {}

private:
    void transform(const Pdu& pdu) override
    {
        Bytes frame(pdu.data.begin(), pdu.data.end());
        phy::whiten(frame);
        publish(pdu.meta, frame);
    }
};

} // namespace

whitener::sptr whitener::make() { return gnuradio::make_block_sptr<whitener_impl>(); }

} // namespace gr::hamnet70
