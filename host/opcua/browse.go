package opcua

import (
	"bytes"
	"math"
	"slices"

	"github.com/gopcua/opcua/id"
	"github.com/gopcua/opcua/ua"

	"example.org/pointhost/host/opcua/wire"
)

// continuation is the rest of a Browse result.
type continuation struct {
	point   []byte
	request uint32
	rest    []reference // shared with the node, as it was
	wanted  func(reference) bool
	mask    ua.BrowseResultMask
	page    int
}

func (r *request) browse(q *ua.BrowseRequest) (ua.Response, error) {
	if idOf(q.View.ViewID) != (nodeID{}) {
		return nil, ua.StatusBadViewIDUnknown
	}
	page := maxReferences
	if wanted := q.RequestedMaxReferencesPerNode; wanted != 0 {
		page = int(min(wanted, maxReferences))
	}
	results, err := each(q.NodesToBrowse, maxBrowsedNodes, func(what *ua.BrowseDescription) *ua.BrowseResult {
		c, status := r.server.space.browse(what)
		if status != ua.StatusOK {
			return &ua.BrowseResult{StatusCode: status}
		}
		c.page = page
		return r.paginate(c)
	})
	return &ua.BrowseResponse{Results: results}, err
}

// paginate may take the place of a continuation point from an earlier request (OPC 10000-4, 7.9).
func (r *request) paginate(c continuation) *ua.BrowseResult {
	var references []*ua.ReferenceDescription
	for ; len(c.rest) > 0; c.rest = c.rest[1:] {
		if !c.wanted(c.rest[0]) {
			continue
		}
		if len(references) == c.page {
			break
		}
		if r.memory.take(referenceSize) != nil {
			return &ua.BrowseResult{StatusCode: ua.StatusBadOutOfMemory}
		}
		references = append(references, c.rest[0].describe(c.mask))
	}
	if len(c.rest) == 0 {
		return &ua.BrowseResult{References: references}
	}
	s := r.session
	if len(s.continuations) == maxContinuationPoints {
		if s.continuations[0].request == r.id {
			return &ua.BrowseResult{StatusCode: ua.StatusBadNoContinuationPoints}
		}
		s.continuations = slices.Delete(s.continuations, 0, 1)
	}
	c.point, c.request = wire.NewNonce(), r.id
	s.continuations = append(s.continuations, c)
	return &ua.BrowseResult{References: references, ContinuationPoint: c.point}
}

func (r *request) browseNext(q *ua.BrowseNextRequest) (ua.Response, error) {
	s := r.session
	results, err := each(q.ContinuationPoints, maxBrowsedNodes, func(point []byte) *ua.BrowseResult {
		i := slices.IndexFunc(s.continuations, func(c continuation) bool { return bytes.Equal(c.point, point) })
		if i < 0 {
			return &ua.BrowseResult{StatusCode: ua.StatusBadContinuationPointInvalid}
		}
		c := s.continuations[i]
		s.continuations = slices.Delete(s.continuations, i, i+1)
		if q.ReleaseContinuationPoints {
			return new(ua.BrowseResult)
		}
		return r.paginate(c)
	})
	return &ua.BrowseNextResponse{Results: results}, err
}

// referenceFilter returns nil if the id is neither null nor a reference type. It needs the lock.
func (s *Space) referenceFilter(kindID *ua.NodeID, subtypes bool) func(reference) bool {
	if idOf(kindID) == (nodeID{}) {
		return func(reference) bool { return true }
	}
	kind := s.nodes[idOf(kindID)]
	if kind == nil || kind.class != ua.NodeClassReferenceType {
		return nil
	}
	return func(r reference) bool { return r.kind == kind || subtypes && r.kind.is(kind) }
}

func (s *Space) browse(what *ua.BrowseDescription) (c continuation, _ ua.StatusCode) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	n, wanted := s.nodes[idOf(what.NodeID)], s.referenceFilter(what.ReferenceTypeID, what.IncludeSubtypes)
	switch {
	case n == nil:
		return c, ua.StatusBadNodeIDUnknown
	case wanted == nil:
		return c, ua.StatusBadReferenceTypeIDInvalid
	case what.BrowseDirection > ua.BrowseDirectionBoth:
		return c, ua.StatusBadBrowseDirectionInvalid
	}
	direction, classes := what.BrowseDirection, what.NodeClassMask
	c.rest, c.mask = n.references, ua.BrowseResultMask(what.ResultMask)
	c.wanted = func(r reference) bool {
		along := direction == ua.BrowseDirectionBoth || r.isForward() == (direction == ua.BrowseDirectionForward)
		return along && wanted(r) && (classes == 0 || classes&uint32(r.target.class) != 0)
	}
	return c, ua.StatusOK
}

// isForward holds at both ends of a symmetric reference that is not hierarchical.
func (r reference) isForward() bool {
	return r.forward || r.kind.inverseName == "" && r.kind.parent.id != standard(id.HierarchicalReferences)
}

func (r reference) describe(mask ua.BrowseResultMask) *ua.ReferenceDescription {
	var (
		kind, definition nodeID
		name             Name
		d                = &ua.ReferenceDescription{NodeID: r.target.id.expanded(), DisplayName: new(ua.LocalizedText)}
	)
	if mask&ua.BrowseResultMaskReferenceTypeID != 0 {
		kind = r.kind.id
	}
	if mask&ua.BrowseResultMaskNodeClass != 0 {
		d.NodeClass = r.target.class
	}
	if mask&ua.BrowseResultMaskBrowseName != 0 {
		name = r.target.name
	}
	if mask&ua.BrowseResultMaskDisplayName != 0 {
		d.DisplayName = ua.NewLocalizedText(r.target.name.text)
	}
	if mask&ua.BrowseResultMaskTypeDefinition != 0 && r.target.definition != nil {
		definition = r.target.definition.id
	}
	d.IsForward = mask&ua.BrowseResultMaskIsForward != 0 && r.isForward()
	d.ReferenceTypeID, d.BrowseName, d.TypeDefinition = kind.ua(), name.ua(), definition.expanded()
	return d
}

func (r *request) translate(q *ua.TranslateBrowsePathsToNodeIDsRequest) (ua.Response, error) {
	if err := r.memory.take(min(len(q.BrowsePaths), maxOperations) * pathSize); err != nil {
		return nil, err
	}
	results, err := each(q.BrowsePaths, maxOperations, func(path *ua.BrowsePath) *ua.BrowsePathResult {
		targets, status := r.server.space.follow(idOf(path.StartingNode), path.RelativePath.Elements)
		result := &ua.BrowsePathResult{StatusCode: status}
		for _, n := range targets {
			result.Targets = append(result.Targets, &ua.BrowsePathTarget{TargetID: n.id.expanded(), RemainingPathIndex: math.MaxUint32})
		}
		return result
	})
	return &ua.TranslateBrowsePathsToNodeIDsResponse{Results: results}, err
}

func (s *Space) follow(start nodeID, path []*ua.RelativePathElement) ([]*node, ua.StatusCode) {
	s.mu.RLock()
	defer s.mu.RUnlock()
	switch {
	case s.nodes[start] == nil:
		return nil, ua.StatusBadNodeIDUnknown
	case len(path) == 0:
		return nil, ua.StatusBadNothingToDo
	case len(path) > maxPathElements:
		return nil, ua.StatusBadQueryTooComplex
	}
	reached := []*node{s.nodes[start]}
	for _, step := range path {
		if step.TargetName.Name == "" {
			return nil, ua.StatusBadBrowseNameInvalid
		}
		wanted := s.referenceFilter(step.ReferenceTypeID, step.IncludeSubtypes)
		var next []*node
		for _, n := range reached {
			for _, r := range n.references {
				if r.target.name == nameOf(step.TargetName) && r.isForward() != step.IsInverse && wanted != nil && wanted(r) && !slices.Contains(next, r.target) {
					next = append(next, r.target)
				}
			}
		}
		if reached = next; len(next) == 0 {
			return nil, ua.StatusBadNoMatch
		}
	}
	return reached, ua.StatusOK
}

// registerNodes returns the ids that it is given, which are as quick as any (OPC 10000-4, 5.8.5). So it keeps nothing.
func (r *request) registerNodes(q *ua.RegisterNodesRequest) (ua.Response, error) {
	ids, err := each(q.NodesToRegister, maxOperations, func(n *ua.NodeID) *ua.NodeID { return n })
	return &ua.RegisterNodesResponse{RegisteredNodeIDs: ids}, err
}

func (r *request) unregisterNodes(q *ua.UnregisterNodesRequest) (ua.Response, error) {
	_, err := each(q.NodesToUnregister, maxOperations, func(n *ua.NodeID) *ua.NodeID { return n })
	return new(ua.UnregisterNodesResponse), err
}
