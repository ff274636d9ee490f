parts:
- &if_sending {hide: "${ 'all' if receive_only else 'none' }"}
- &detail_of_sending {category: Radio, hide: "${ 'all' if receive_only else 'part' }"}
- &detail {category: Radio, hide: part}
- &number {dtype: real, default: '0'}
- &gain {dtype: raw, default: None, live: true}
- &direction {<<: *no_or_yes, id: receive_only, label: Direction, hide: part,
              option_labels: [Transmit and receive, Receive only]}
- &keying_time {category: Amplifier, dtype: real, hide: "${ 'part' if ptt else 'all' }"}
- &keying
  - {id: ptt, label: PTT Line, category: Amplifier, dtype: string,
     hide: "${ 'none' if ptt and not receive_only else 'part' }"}
  - {<<: *keying_time, id: ptt_lead, label: PTT Lead (s), default: '0.02',
     value: '${ptt_lead} if ${ptt} else None'}
  - {<<: *keying_time, id: ptt_tail, label: PTT Tail (s), default: '0.005',
     value: '${ptt_tail} if ${ptt} else None'}
- &keying_assert ${ 0 <= ptt_lead <= 1 and 0 <= ptt_tail <= 1 }
- &antenna_power {<<: *no_or_yes, id: antenna_power, label: Antenna Power, category: Amplifier,
                  option_labels: ['Off', While receiving], hide: part}

# A real radio's own parameters stand between these two.
- &first
  - *direction
  - {<<: *number, id: frequency, label: Frequency (Hz), live: true}
  - {<<: *if_sending, id: callsign, label: Callsign, dtype: string, default: N0CALL}
- &last
  - {<<: *sample_rate, hide: part}
  - {<<: *symbol_rate, hide: part}
  - {<<: [*detail, *number], id: ppm, label: Crystal Error (ppm), live: true}
  - {<<: [*detail, *number], id: device_rate, label: Device Rate (Hz)}
  - {<<: [*detail, *number], id: tuning_offset, label: Tuning Offset (Hz)}
  - {<<: [*detail_of_sending, *number], id: tx_frequency, label: TX Frequency (Hz), live: true}
  - {<<: [*detail_of_sending, *number], id: dc_trim, label: DC Trim, dtype: complex, live: true}
  - {<<: [*detail_of_sending, *number], id: iq_trim, label: IQ Trim, dtype: complex, live: true}
  - {<<: [*detail_of_sending, *yes_or_no], id: identify, label: Callsign as Text,
     option_labels: [Never, Every ten minutes]}
  - {<<: [*detail_of_sending, *number], id: max_burst_s, label: Longest Burst (s)}
  - {<<: [*detail_of_sending, *no_or_yes], id: allow_out_of_band, label: Outside 70 cm,
     option_labels: [Refuse to transmit, Transmit]}
  - *keying
- &real_asserts
  - ${ frequency >= 0 and symbol_rate > 0 }
  - *enough_samples
  - ${ -200 <= ppm <= 200 }
  - ${ device_rate >= 0 and max_burst_s >= 0 }
  - *keying_assert

- &args {id: args, label: Device Arguments, dtype: string}
- &rx_gain {<<: *gain, id: rx_gain, label: RX Gain (dB)}
- &tx_gain {<<: [*gain, *if_sending], id: tx_gain, label: TX Gain (dB)}
- &antennas
  - {<<: *detail, id: rx_antenna, label: RX Antenna, dtype: string}
  - {<<: *detail_of_sending, id: tx_antenna, label: TX Antenna, dtype: string}
- &padding {<<: *detail_of_sending, id: padding_s, label: Padding (s), dtype: real, default: '0.001'}

- &radio
  category: '[Hamnet70]/Radios'
  flags: [throttle]
  inputs:
  - {label: tx, domain: stream, dtype: complex, hide: '${ receive_only }'}
  - {id: command, domain: message, optional: true}
  outputs:
  - {label: rx, domain: stream, dtype: complex}
  - {id: tx_done, domain: message, optional: true, hide: '${ receive_only }'}
  asserts: [*real_asserts, '${ 0 <= padding_s <= 0.1 }']

blocks:
  usrp_transceiver:
    <<: *radio
    label: USRP Transceiver
    parameters: [*first, *args, *rx_gain, *tx_gain, *antennas, *padding, *last]

  soapy_transceiver:
    <<: *radio
    label: SoapySDR Transceiver
    parameters: [*first, {<<: *args, default: driver=lime}, *rx_gain, *tx_gain, *antennas, *padding,
                 *last, *antenna_power]

  pluto_transceiver:
    <<: *radio
    label: Pluto Transceiver
    parameters: [*first, {<<: *args, label: URI}, *rx_gain, *tx_gain, *padding, *last]

  hackrf_transceiver:
    <<: *radio
    label: HackRF Transceiver
    parameters:
    - *first
    - {id: serial, label: Serial Number, dtype: string, hide: "${ 'none' if serial else 'part' }"}
    - *rx_gain
    - {<<: *gain, id: lna_gain, label: RX LNA Gain (dB), hide: "${ 'part' if lna_gain is None else 'none' }"}
    - {<<: *gain, id: vga_gain, label: RX VGA Gain (dB), hide: "${ 'part' if vga_gain is None else 'none' }"}
    - {<<: *no_or_yes, id: rx_amp, label: RX Amplifier, option_labels: ['Off', 'On'], hide: part}
    - {<<: *tx_gain, dtype: int, default: '0'}
    - {<<: *no_or_yes, id: tx_amp, label: TX Amplifier, option_labels: ['Off', 'On'],
       hide: "${ 'all' if receive_only else 'part' }"}
    - *last
    - *antenna_power
    asserts:
    - *real_asserts
    - ${ lna_gain is None or lna_gain in range(0, 41, 8) }
    - ${ vga_gain is None or vga_gain in range(0, 63, 2) }
    - ${ 0 <= tx_gain <= 47 }

  air_transceiver:
    <<: *radio
    label: Simulated Air Transceiver
    parameters:
    - {id: socket, label: Socket, dtype: string, default: auto,
       hide: "${ 'part' if socket == 'auto' else 'none' }"}
    - *sample_rate
    - {<<: *number, id: position, label: Position, dtype: int, hide: "${ 'none' if position else 'part' }"}
    - *direction
    - {<<: [*detail, *number], id: loss, label: Path Loss (dB)}
    - {<<: [*detail, *number], id: crystal_error, label: Crystal Error (ppm)}
    - {<<: [*detail, *number], id: bits, label: Converter Bits, dtype: int}
    - *keying
    asserts: ['${ sample_rate > 0 }', '${ -1000 <= position <= 1000 }', *keying_assert]
