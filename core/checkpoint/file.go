package checkpoint

import (
	"cmp"
	"crypto/rand"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"scfsolver/core/graph"
)

// File is a checkpoint's path, which one run at a time may hold.
type File struct {
	// name is the path as given, and target the file behind any link.
	name, target string
	// hidden begins the names of the lock and the drafts, which lie beside the target.
	hidden string
	lock   *os.File
}

const (
	// lockPatience lets a run that was just killed finish dying.
	lockPatience = 2 * time.Second
	// longestStem leaves room in a file name for what is added to it.
	longestStem = 200
	draftMark   = "draft-"
)

// Open claims a path, and reads its state, which is nil if there is no file yet. It returns an
// InputError, and leaves the file as it is, unless that is a sound checkpoint of the problem.
// An outdated one may have the problem's former fingerprint instead.
func Open(path string, problem Fingerprint, former func() (Fingerprint, error)) (*File, *State, error) {
	f := &File{name: path, target: behindLinks(path)}
	if info, err := os.Stat(f.target); err == nil && !info.Mode().IsRegular() {
		return nil, nil, f.Refuse("this is a folder or a device, and a checkpoint needs a file name")
	}
	stem := filepath.Base(f.target)
	if len(stem) > longestStem {
		stem = fmt.Sprintf("%x", sha256.Sum256([]byte(stem)))
	}
	f.hidden = filepath.Join(filepath.Dir(f.target), "."+stem+".")
	if err := f.claim(); err != nil {
		return nil, nil, err
	}
	state, err := f.read()
	if err == nil && state != nil && state.Problem != problem {
		err = requireFormer(state, former)
	}
	if err != nil {
		f.Close()
		return nil, nil, f.Refuse("%v. It is left as it is; name another path to start afresh", cause(err))
	}
	f.sweep()
	return f, state, nil
}

func requireFormer(state *State, former func() (Fingerprint, error)) error {
	if !state.Outdated {
		return errors.New("this checkpoint belongs to another instance")
	}
	problem, err := former()
	if err == nil && problem != state.Problem {
		return errors.New("this checkpoint belongs to another instance, or to one that scfsolver 0.1 built with other edges or rules")
	}
	return err
}

// mostLinks ends a loop of links, which reading then refuses.
const mostLinks = 40

// behindLinks also follows a link to a file that does not exist yet.
func behindLinks(path string) string {
	for range mostLinks {
		folder, name := filepath.Split(path)
		if real, err := filepath.EvalSymlinks(folder); err == nil && name != "" {
			folder, path = real+string(filepath.Separator), filepath.Join(real, name)
		}
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if path = target; !filepath.IsAbs(target) {
			path = folder + target // Join would resolve ".." without regard to links
		}
	}
	return path
}

// Refuse returns an InputError about the file.
func (f *File) Refuse(format string, arguments ...any) error {
	return graph.Invalid("%s: %s", f.name, fmt.Sprintf(format, arguments...))
}

// cause strips the name of a hidden file from an error.
func cause(err error) error {
	var onPath *fs.PathError
	var onLink *os.LinkError
	if errors.As(err, &onPath) {
		return onPath.Err
	} else if errors.As(err, &onLink) {
		return onLink.Err
	}
	return err
}

// claim shows that the folder can be written, and takes a lock that ends with the process. A file
// system without locks goes without: drafts have names of their own, so the file stays whole.
func (f *File) claim() error {
	for deadline := time.Now().Add(lockPatience); time.Now().Before(deadline); time.Sleep(lockPatience / 100) {
		lock, err := os.OpenFile(f.hidden+"lock", os.O_RDWR|os.O_CREATE, 0o666)
		if err == nil {
			if err = syscall.Access(filepath.Dir(f.target), writable); err != nil { // the lock may be an old one
				_ = lock.Close()
			}
		}
		if err != nil {
			return f.Refuse("a checkpoint cannot be written here: %v", cause(err))
		}
		busy := errors.Is(syscall.Flock(int(lock.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
		held, _ := lock.Stat()
		if named, err := os.Stat(lock.Name()); !busy && err == nil && os.SameFile(held, named) { // its last holder may have removed it
			f.lock = lock
			return nil
		}
		_ = lock.Close()
	}
	return f.Refuse("another run is using this checkpoint")
}

// writable is W_OK of access(2).
const writable = 2

// Close gives the path up.
func (f *File) Close() {
	_ = os.Remove(f.lock.Name()) // one that stays does no harm
	_ = f.lock.Close()
}

// sweep removes the drafts of runs that were killed while saving.
func (f *File) sweep() {
	folder, prefix := filepath.Split(f.hidden + draftMark)
	entries, _ := os.ReadDir(cmp.Or(folder, "."))
	for _, entry := range entries {
		if rest, ours := strings.CutPrefix(entry.Name(), prefix); ours && !strings.Contains(rest, ".") {
			_ = os.Remove(filepath.Join(folder, entry.Name()))
		}
	}
}

func (f *File) read() (*State, error) {
	file, err := os.Open(f.target)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	start, err := io.ReadAll(io.LimitReader(file, int64(len(magic)))) // a foreign file may be huge
	if err != nil || !strings.HasPrefix(magic, string(start)) {
		return nil, cmp.Or(err, errForeign)
	}
	rest, err := io.ReadAll(file)
	if err != nil {
		return nil, err
	}
	return decode(append(start, rest...))
}

// Write replaces the file. If it fails, or the machine does, the earlier state remains.
func (f *File) Write(state *State) error {
	draft, err := os.OpenFile(f.hidden+draftMark+rand.Text(), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return cause(err)
	}
	if info, err := os.Stat(f.target); err == nil {
		_ = draft.Chmod(info.Mode().Perm()) // not every file system has modes
	}
	_, err = draft.Write(encode(state))
	if err = cmp.Or(err, draft.Sync(), draft.Close()); err == nil {
		err = os.Rename(draft.Name(), f.target)
	}
	if err != nil {
		_ = os.Remove(draft.Name())
		return cause(err)
	}
	if folder, err := os.Open(filepath.Dir(f.target)); err == nil {
		_ = folder.Sync() // nor can every one sync a folder
		_ = folder.Close()
	}
	return nil
}
