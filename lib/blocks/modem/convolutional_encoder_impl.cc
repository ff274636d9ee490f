// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/hamnet70/convolutional_encoder.h>

#include "blocks/modem/pdu_stage.h"
#include "phy/fec/convolutional/convolutional_code.h"

namespace gr::hamnet70 {
namespace {

class convolutional_encoder_impl : public PduStage<convolutional_encoder>
{
public:
    convolutional_encoder_impl() : gr::block("convolutional_encoder", no_streams(), no_streams()) {}

private:
    void transform(const Pdu& pdu) override
    {
        check_is_whitened_frame(pdu.data);
        publish(pdu.meta, phy::convolutional_encode(pdu.data));
    }
};

} // namespace

convolutional_encoder::sptr convolutional_encoder::make()
{
    return gnuradio::make_block_sptr<convolutional_encoder_impl>();
}

} // namespace gr::hamnet70
