//go:build !purego

package kernel

import features "golang.org/x/sys/cpu"

// supported lists the sets that this processor runs, fastest first.
func supported() []*kernels {
	if !features.X86.HasAVX || !features.X86.HasPOPCNT { // both vector sets use them
		return []*kernels{portable}
	}
	var sets []*kernels
	if features.X86.HasAVX512F && features.X86.HasAVX512DQ && features.X86.HasAVX2 && features.X86.HasFMA {
		sets = append(sets, &kernels{
			name: "AVX-512", slowness: 1, lanes: 8, rows: 8, singles: singles{addScaledAVX512, setScaledAVX512, dotAVX2},
			tiles:   []tileFunc{tileAVX512x1, tileAVX512x2, tileAVX512x3},
			gather1: gatherAVX512x1, gather8: gatherAVX512x8,
			forward: forwardAVX512, inverse: inverseAVX512, scale: scaleAVX512,
			pack: packAVX512, unpack: unpackAVX512,
			xlogx: xlogxAVX512, split: splitAVX512, posterior: posteriorAVX512,
			dots: dotsAVX512, spreadRows: spreadRowsAVX512,
			sumRows:    []sumRowsFunc{sumRowsAVX512x1, sumRowsAVX512x2, sumRowsAVX512x3, sumRowsAVX512x4},
			sumMoments: []sumMomentsFunc{sumMomentsAVX512x1, sumMomentsAVX512x2, sumMomentsAVX512x3, sumMomentsAVX512x4},
		})
	}
	if features.X86.HasAVX2 && features.X86.HasFMA {
		sets = append(sets, &kernels{
			name: "AVX2", slowness: 1.3, lanes: 4, rows: 4, singles: singles{addScaledAVX2, setScaledAVX2, dotAVX2},
			tiles:   []tileFunc{tileAVX2x1, tileAVX2x2, tileAVX2x3},
			gather1: gatherAVX2x1, gather8: gatherAVX2x8,
			forward: forwardAVX2, inverse: inverseAVX2, scale: scaleAVX2,
			pack: packAVX2, unpack: unpackAVX2,
			xlogx: xlogxAVX2, split: splitAVX2, posterior: posteriorAVX2,
			dots: dotsAVX2, spreadRows: spreadRowsAVX2,
			sumRows:    []sumRowsFunc{sumRowsAVX2x1, sumRowsAVX2x2, sumRowsAVX2x3, sumRowsAVX2x4},
			sumMoments: []sumMomentsFunc{sumMomentsAVX2x1, sumMomentsAVX2x2},
		})
	}
	return append(sets, portable)
}
