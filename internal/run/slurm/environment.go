package slurm

import (
	"os"
	"regexp"
	"slices"
	"strings"
)

// withheld matches the variables that each command must not inherit.
var withheld = map[string]*regexp.Regexp{
	// A filter or another cluster would hide a job that is still there.
	"squeue":   regexp.MustCompile(`^(SQUEUE_\w+|SLURM_CLUSTERS)=`),
	"scontrol": regexp.MustCompile(`^(SCONTROL_\w+|SLURM_CLUSTERS)=`),
	// The user's account, partition and the like do count. But sbatch must return
	// at once and log into the folder, and the memory of a job that submits must
	// not pass for that of the tasks.
	"sbatch": regexp.MustCompile(`^(SBATCH_(WAIT|ARRAY_INX|ERROR)|SLURM_MEM_PER_\w+)=`),
}

func environment(command string) []string {
	return slices.DeleteFunc(os.Environ(), withheld[command].MatchString)
}

var clustersOption = regexp.MustCompile(`^(?:-M|--clusters?(?:=|$))(.*)`)

// clusters lists those that sbatch may submit to. The local one is "".
func clusters(options []string) []string {
	list := strings.Trim(os.Getenv("SBATCH_CLUSTERS")+","+os.Getenv("SLURM_CLUSTERS"), ",")
	for i, word := range options {
		switch match := clustersOption.FindStringSubmatch(word); {
		case match == nil:
		case match[1] != "":
			list = match[1]
		case i+1 < len(options):
			list = options[i+1]
		}
	}
	return strings.Split(list, ",")
}

// on addresses a command's arguments to a cluster.
func on(cluster string, args ...string) []string {
	if cluster == "" {
		return args
	}
	return append([]string{"--clusters=" + cluster}, args...)
}
