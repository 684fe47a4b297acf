package model

// Type implements [Enum].
func (Ability) Type() EnumType {
	return enumType(3098, "PointAbleToMoveStatus", "Unknown, Able, NotAble")
}

// Type implements [Enum].
func (ActivationState) Type() EnumType {
	return enumType(3099, "ActivationState", "na, NotYetActivatable, ReadyForActivation, Activating, ActivationAborted")
}

// Type implements [Enum].
func (BasicDataReadable) Type() EnumType {
	return enumType(3069, "BasicDataReadable", "Unknown, NotReadable, Incomplete, FormallyCorrect")
}

// Type implements [Enum].
func (ChannelConnection) Type() EnumType {
	return enumType(3077, "TransportChannelRastaStatus",
		"Unknown, NotAvailableNotConnected, AvailableNotConnected, Connected, NotConnectedDisturbed")
}

// Type implements [Enum].
func (Commanded) Type() EnumType {
	return enumType(3105, "PointCommandedPosition", "Unknown, Left, Right")
}

// Type implements [Enum].
func (Connection) Type() EnumType {
	return enumType(3009, "ConnectionStatus",
		"Unknown, NotAvailableNotConnected, AvailableNotConnected, Connected, NotConnectedDisturbed")
}

// Type implements [Enum].
func (CutOff) Type() EnumType {
	return enumType(3108, "PointDriveCutOffPrinciple", "Unknow, Individual, Common")
}

// Type implements [Enum].
func (Degraded) Type() EnumType {
	return enumType(3089, "PointPositionDegraded", "Unknown, DegradedLeft, DegradedRight, NotDegraded, NotApplicable")
}

// Type implements [Enum].
func (MachineKind) Type() EnumType {
	return enumType(3111, "PointMachine_Type", "Unknow, Drive, Downholder, DetectorOnly")
}

// Type implements [Enum].
func (Movement) Type() EnumType {
	return enumType(3078, "PointMovementStatus", "Unknown, MovingToLeft, MovingToRight, NotMoving")
}

// Type implements [Enum].
func (Operation) Type() EnumType {
	return enumType(3072, "FieldElementOperationStatus",
		"Unknown, Booting, InitialisingWaitingForPdiOrMaintenance, InitialisingWaitingForPdi, "+
			"InitialisingWaitingForDataUpdate, InitialisingWaitingForNoMainteananceTimout, Operational, "+
			"FallbackMode")
}

// Type implements [Enum].
func (PDIConnection) Type() EnumType {
	return enumType(3073, "PdiConnectionStatus",
		"UnKnown, NotReadyForPdi, ReadyForPdi, ActiveEstablishing, ActiveEstablishingVersionUnequal, "+
			"ActiveEstablished, Suspended")
}

// Type implements [Enum].
func (PDIError) Type() EnumType {
	return enumType(3006, "PdiError",
		"Unknown, IncompleteActivation1, IncompleteActivation2, ImproperMessageSequence, "+
			"MessageAtImproperInstantCase1, MessageAtImproperInstantCase2, DeviatingMessageType, "+
			"DeviatingProtocolType, MessageLength, UnknownSenderOrReceiver, ImproperValue, "+
			"LocallyImproperValue, ImproperCombinationOfValues")
}

// Type implements [Enum].
func (PDINotification) Type() EnumType {
	return enumType(3081, "PdiEventNotification",
		"NormalClose, OtherPdiRequested, PdiTimeout, EilProtocolError, EilFormalTelegramError, "+
			"EilContentTelegramError, EfesProtocolError, EfesFormalTelegramError, EfesContentTelegramError, "+
			"ReleaseForMaintenance, pdiEstablishingError")
}

// Type implements [Enum].
func (PointPosition) Type() EnumType {
	return enumType(3084, "PointPosition", "Unknown, Left, Right, NoEndpostion, UnintendedPosition")
}

// Type implements [Enum].
func (PreloadState) Type() EnumType {
	return enumType(3107, "PreloadState", "na, NotYetPreloadable, ReadyForPreload, Preloading, PreloadingAborted")
}

// Type implements [Enum].
func (Replacement) Type() EnumType {
	return enumType(3079, "EquipmentReplaceabilityStatus",
		"Unknown, ReplacementNotNeeded, ReplaceableAtOperation, ReplaceableMaintenance, "+
			"ReplaceableRevalidation")
}

// Type implements [Enum].
func (SCPConnection) Type() EnumType {
	return enumType(3003, "ScpConnectionStatus",
		"UnKnown, NotAvailableNotConnected, AvailableNotConnected, Connected, NotConnectedDisturbed")
}

// Type implements [Enum].
func (StatusTechnical) Type() EnumType {
	return enumType(3002, "StatusTechnical", "Unknown, Ok, Warning, FailureNonCritical, FailureCritical")
}

// Type implements [Enum].
func (TransportLayer) Type() EnumType {
	return enumType(3076, "TransportLayer", "n/a, UDP, TLS over TCP")
}

// Type implements [Enum].
func (TurnFailure) Type() EnumType {
	return enumType(3093, "PointTurnFailureStatus",
		"None, Timeout, UnsuccessfulStartOfMovement, AllPmStoppedButCommandedPositionNotReached, "+
			"NoDrivePower, Other")
}
