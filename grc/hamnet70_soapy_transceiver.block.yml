id: hamnet70_soapy_transceiver
label: SoapySDR Transceiver
category: '[Hamnet70]/Radios'
flags: [python, throttle]

parameters:
- id: receive_only
  label: Direction
  dtype: enum
  options: ['False', 'True']
  option_labels: [Transmit and receive, Receive only]
  hide: part
- id: frequency
  label: Frequency (Hz)
  dtype: real
  default: 0
- id: callsign
  label: Callsign
  dtype: string
  default: N0CALL
  hide: ${ 'all' if receive_only == 'True' else 'none' }
- id: args
  label: Device Arguments
  dtype: string
  default: driver=lime
- id: rx_gain
  label: RX Gain (dB)
  dtype: raw
  default: None
- id: tx_gain
  label: TX Gain (dB)
  dtype: raw
  default: None
  hide: ${ 'all' if receive_only == 'True' else 'none' }
- id: rx_antenna
  label: RX Antenna
  category: Radio
  dtype: string
  default: ''
  hide: part
- id: tx_antenna
  label: TX Antenna
  category: Radio
  dtype: string
  default: ''
  hide: ${ 'all' if receive_only == 'True' else 'part' }
- id: padding_s
  label: Padding (s)
  category: Radio
  dtype: real
  default: 0.001
  hide: ${ 'all' if receive_only == 'True' else 'part' }
- id: sample_rate
  label: Sample Rate (Hz)
  dtype: real
  default: 400e3
  hide: part
- id: symbol_rate
  label: Symbol Rate (Hz)
  dtype: real
  default: 100e3
  hide: part
- id: ppm
  label: Crystal Error (ppm)
  category: Radio
  dtype: real
  default: 0
  hide: part
- id: device_rate
  label: Device Rate (Hz)
  category: Radio
  dtype: real
  default: 0
  hide: part
- id: tuning_offset
  label: Tuning Offset (Hz)
  category: Radio
  dtype: real
  default: 0
  hide: part
- id: max_burst_s
  label: Longest Burst (s)
  category: Radio
  dtype: real
  default: 0
  hide: ${ 'all' if receive_only == 'True' else 'part' }
- id: allow_out_of_band
  label: Outside 70 cm
  category: Radio
  dtype: enum
  options: ['False', 'True']
  option_labels: [Refuse to transmit, Transmit]
  hide: ${ 'all' if receive_only == 'True' else 'part' }
- id: ptt
  label: PTT Line
  category: Amplifier
  dtype: string
  default: ''
  hide: ${ 'none' if ptt and receive_only != 'True' else 'part' }
- id: ptt_lead
  label: PTT Lead (s)
  category: Amplifier
  dtype: real
  default: 0.02
  hide: ${ 'part' if ptt else 'all' }
- id: ptt_tail
  label: PTT Tail (s)
  category: Amplifier
  dtype: real
  default: 0.005
  hide: ${ 'part' if ptt else 'all' }
- id: antenna_power
  label: Antenna Power
  category: Amplifier
  dtype: enum
  options: ['False', 'True']
  option_labels: ['Off', While receiving]
  hide: part

inputs:
- {label: tx, domain: stream, dtype: complex, hide: '${ receive_only == "True" }'}

outputs:
- {label: rx, domain: stream, dtype: complex}
- {id: tx_done, domain: message, optional: true, hide: '${ receive_only == "True" }'}

asserts:
- ${ frequency >= 0 }
- ${ sample_rate >= 2 * symbol_rate > 0 }
- ${ -200 <= ppm <= 200 }
- ${ device_rate >= 0 and tuning_offset >= 0 and max_burst_s >= 0 }
- ${ 0 <= padding_s <= 0.1 }
- ${ 0 <= ptt_lead <= 1 and 0 <= ptt_tail <= 1 }

templates:
  imports: from gnuradio import hamnet70
  make: |-
    hamnet70.soapy_transceiver(
        frequency=${frequency},
        callsign=${callsign},
        args=${args},
        rx_gain=${rx_gain},
        tx_gain=${tx_gain},
        rx_antenna=${rx_antenna},
        tx_antenna=${tx_antenna},
        padding_s=${padding_s},
        receive_only=${receive_only},
        allow_out_of_band=${allow_out_of_band},
        sample_rate=${sample_rate},
        symbol_rate=${symbol_rate},
        device_rate=${device_rate},
        ppm=${ppm},
        tuning_offset=${tuning_offset},
        max_burst_s=${max_burst_s},
        antenna_power=${antenna_power},
        ptt=${ptt},
        ptt_lead=${ptt_lead} if ${ptt} else None,
        ptt_tail=${ptt_tail} if ${ptt} else None)

documentation: |-
  A PlutoSDR, LimeSDR or other SoapySDR radio. An RTL-SDR can only receive. For a HackRF, use the HackRF Transceiver.

  Device Arguments: such as driver=plutosdr, driver=lime or driver=rtlsdr.
  Antennas: empty leaves the choice to the driver.
  Gains: None takes the middle of the range to receive, and the lowest to transmit.
  Padding: silence around each burst, while the radio switches.
  Frequency: the centre of the channel. It must be given, and to transmit the signal must lie within 420 to 450 MHz.
  Callsign: yours. A placeholder such as N0CALL is refused when the flowgraph starts.
  Sample Rate: of the block's ports, the same as the Transmitter's and the Receiver's.
  Crystal Error: how fast the radio's crystal runs.
  Device Rate: the radio's own sample rate; 0 chooses 2.4 MS/s, or the nearest that the radio has.
  Tuning Offset: the distance of the oscillator, and so of its leak and DC spike, from the channel; 0 chooses 300 kHz.
  Longest Burst: the watchdog cuts off a longer one; 0 chooses 5 s.
  PTT Line: keys an amplifier for each burst: rigctld:HOST:PORT, rts:DEVICE, dtr:DEVICE, gpio:CHIP:LINE. ",inverted" may follow a pin. If keying fails, nothing is sent.
  PTT Lead and Tail: how long the line is keyed before and after the signal. Give the MAC the same.
  Antenna Power: feeds a mast preamplifier from an RTL-SDR.

  tx: bursts that begin with a packet_len tag, from the Transmitter.
  rx: received samples, for the Receiver. They pause during a burst; an rx_time tag follows each break.
  tx_done: a dictionary (duration_s) for each burst, when it has left the antenna. Connect it to the MAC.

file_format: 1
